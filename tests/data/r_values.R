# Writes the reference values: Rscript tests/data/r_values.R > tests/data/r_values.json
f <- function(x) cat(paste0("[", paste(sprintf("%.17g", x), collapse=", "), "]"), sep="")
s <- function(x) c(x[1:3], sum(x * seq_along(x) %% 1000))
cat("{\n")
for (kind in c("Mersenne-Twister", "L'Ecuyer-CMRG")) for (seed in c(1, 2071, -5)) {
  set.seed(seed, kind=kind)
  cat(sprintf('"%s %d": [\n', kind, seed))
  r <- list(runif(3), rnorm(3), runif(4, c(0, 2), 2), rnorm(4, 1, c(2, 0)), sample(10), sample(1), s(sample(70000)), sample(65536, 3, TRUE), sample(2^40, 3), s(sample(10000001, 20000)),
   sample(7, 5, prob=c(1,2,2,0,3,1,2)), s(sample(9, 500, TRUE, prob=c(1,2,2,0,3,1,2,2,1))), s(sample(400, 5000, TRUE, prob=1 + (1:400) %% 7)), runif(1))
  for (i in seq_along(r)) { cat("  "); f(r[[i]]); cat(if (i < length(r)) ",\n" else "\n") }
  cat(if (kind != "Mersenne-Twister" && seed == -5) "]\n" else "],\n")
}
cat("}\n")
