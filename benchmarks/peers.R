# Times R's boot on one task: Rscript peers.R TASK DATA.csv RESAMPLES CORES. Prints seconds.
suppressMessages({library(boot); library(MASS)})
arguments <- commandArgs(TRUE)
data <- read.csv(arguments[2])
y <- data$y
x <- data$x0
design <- cbind(1, as.matrix(data[paste0("x", 0:4)]))
grid <- data.frame(x = seq(min(x), max(x), length.out = 50))
statistic <- switch(arguments[1],
  huber = function(y, i) coef(rlm(design[i, ], y[i], maxit = 100)),
  spline = function(y, i) unlist(smooth.spline(x[i], y[i])[c("lambda", "df")]),
  loess = function(y, i) predict(loess(y ~ x, list(x = x[i], y = y[i]), statistics = "none"), grid),
  jackknife = function(y, i) mean(y[i])
)
pdf(NULL)
cat(system.time({
  replicates <- boot(y, statistic, as.integer(arguments[3]), parallel = "multicore", ncpus = as.integer(arguments[4]))
  if (arguments[1] == "jackknife") jack.after.boot(replicates)
})[["elapsed"]])
