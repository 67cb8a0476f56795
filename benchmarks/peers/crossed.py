"""lme4's InstEval, with students crossed with lecturers: each program from the file to a table of estimates."""
import subprocess

from running import emfit, print_header, print_row, run

FILE = "artifacts/peers/insteval.csv"
LME4 = f"""suppressMessages(library(lme4))
fit <- lmer(y ~ service + (1 | s) + (1 | d), read.csv("{FILE}"))
cat(sprintf("%.6f", logLik(fit)), sqrt(diag(vcov(fit))))"""

subprocess.run(["Rscript", "-e", f'write.csv(lme4::InstEval, "{FILE}", row.names = FALSE, quote = FALSE)'], check=True)
ours = emfit("mixed", FILE, "--response", "y", "--predictors", "service", "--group", "s,d", "--reml")
theirs = run(["Rscript", "-e", LME4], repeats=3)

print_header("Job", "Ours, s (MB)", "lme4, s (MB)", "Ratio", "Log-likelihood, ours less theirs")
print_row(
    "`mixed --reml`, 73,421 rows, 2,972 × 1,128 groups",
    f"{ours.seconds:.2f} ({ours.megabytes:.0f})",
    f"{theirs.seconds:.2f} ({theirs.megabytes:.0f})",
    f"{ours.seconds / theirs.seconds:.2f}",
    f"{ours.report['logLikelihood'] - float(theirs.lines[0][0]):.6f}",
)
