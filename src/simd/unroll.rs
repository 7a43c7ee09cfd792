//! Loops that are written out, since a loop over a tile vectorises only with no loop inside it.

/// `unrolled!(k in [0, 2, 4] {..})` repeats the body for each `usize` in the list.
/// `unrolled!(n down from 24 {..})` repeats it for each whole `f64` from there down to 1.
macro_rules! unrolled {
    ($k:ident in [$($value:expr),+] $body:block) => {
        $({
            let $k: usize = $value;
            $body
        })+
    };
    ($n:ident down from $top:literal $body:block) => {
        const { assert!(matches!($top, 8 | 16 | 24 | 32 | 40 | 48)) };
        unrolled!(base in [40, 32, 24, 16, 8, 0] {
            if base < $top {
                unrolled!(step in [8, 7, 6, 5, 4, 3, 2, 1] {
                    let $n = (base + step) as f64;
                    $body
                });
            }
        });
    };
}
