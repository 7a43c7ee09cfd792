#!/usr/bin/env bash
# Runs most of dieharder on each named engine, and prints its result lines.
#
# Left out are the tests that dieharder marks as suspect or not to be used (5, 6, 7, 14), and those
# that take most of its time or need a tuple size (17, 200, 201, 203). A weak result is rerun on more
# data until it passes or fails, but for test 209, whose rerun would take a hundred times as long.
set -eu
for engine in "$@"; do
    for test in 0 1 2 3 4 8 9 10 11 12 13 15 16 100 101 102 202 204 205 206 207 208 209; do
        python -m variates stream "$engine" --seed "$test" |
            dieharder -g 200 -d "$test" -Y $((test != 209)) -k 2 |
            sed -nE "s/^.*(PASSED|WEAK|FAILED)/$engine &/p"
    done
done
