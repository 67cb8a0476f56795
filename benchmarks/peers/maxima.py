"""Our maxima and times on public tables, beside the peers'. Run it through ../compare."""
import sys
import tempfile
from pathlib import Path

from running import emfit, is_wanted, print_header, print_row, run

SIZES = range(2, 10)

# Two log-likelihoods this near are at one maximum.
SAME = 0.01

# The table, its family and components, flexmix's formula and concomitants, and our options for the same.
REGRESSIONS = [
    ("tonedata", "normal", 2, "tuned ~ stretchratio", "~ 1", "--response tuned --predictors stretchratio"),
    ("NPreg", "normal", 2, "yn ~ x + x2", "~ 1", "--response yn --predictors x,x2"),
    ("NPreg", "poisson", 2, "yp ~ x", "~ 1", "--response yp --predictors x"),
    ("betablocker", "binomial", 3, "cbind(Deaths, Total - Deaths) ~ Treatment", "~ 1",
     "--response Deaths --trials Total --predictors Treatment"),
    ("Mehta", "binomial", 2, "cbind(Response, Total - Response) ~ Drug", "~ 1",
     "--response Response --trials Total --predictors Drug"),
    ("fabricfault", "poisson", 2, "Faults ~ logLength", "~ 1", "--response Faults --predictors logLength"),
    ("bioChemists", "poisson", 2, "art ~ fem + mar + kid5 + phd + ment", "~ 1",
     "--response art --predictors fem,mar,kid5,phd,ment"),
    ("patent", "poisson", 3, "Patents ~ lgRD", "~ RDS", "--response Patents --predictors lgRD --concomitants RDS"),
]


def shape_of(path):
    lines = path.read_text().splitlines()
    return len(lines) - 1, lines[0].count(",") + 1


def peer_maxima(command, columns):
    """A peer's log-likelihood by size, and its seconds in all.

    A fit is left out as spurious if a component has under 2.5 times the d + 1 rows that a covariance needs.
    """
    lines = [[float(word) for word in line] for line in run(command).lines]
    maxima = {int(size): height for size, height, rows, _ in lines if rows >= 2.5 * (columns + 1)}
    return maxima, sum(line[-1] for line in lines)


def tally(ours, theirs):
    """In how many sizes we end higher, level and lower, and the most by which we are lower."""
    gains = [ours[size] - height for size, height in theirs.items()]
    higher = sum(gain > SAME for gain in gains)
    lower = sum(gain < -SAME for gain in gains)
    worst = f" (by {-min(gains):.2f})" if lower else ""
    return f"{higher} / {len(gains) - higher - lower} / {lower}{worst}"


def each_size(path):
    rows, columns = shape_of(path)
    mclust, mclust_seconds = peer_maxima(["Rscript", "benchmarks/peers/maxima.R", path, "sizes"], columns)
    scikit, scikit_seconds = peer_maxima(["/usr/bin/python3", "benchmarks/peers/mixtures.py", path, "sizes"], columns)

    fits = {size: emfit("mixture", path, "--components", str(size), "--se", "none", repeats=1) for size in SIZES}
    ours = {size: fit.report["logLikelihood"] for size, fit in fits.items()}
    seconds = sum(fit.seconds for fit in fits.values())
    times = f"{seconds:.1f}, {mclust_seconds:.1f}, {scikit_seconds:.1f}"
    print_row(path.stem, f"{rows:,} × {columns}", tally(ours, mclust), tally(ours, scikit), times)


def whole_search(path):
    """Ours is the whole command. mclust is timed both so, and in its search alone."""
    rows, columns = shape_of(path)
    theirs = run(["Rscript", "benchmarks/peers/maxima.R", path, "search"])
    structure, size, bic, _, seconds = theirs.lines[0]
    ours = emfit("mixture", path, "--components", "1-9", "--se", "none")
    choice = ours.report["criteria"]
    print_row(
        path.stem,
        f"{rows:,} × {columns}",
        f"{choice['bic']:.2f} ({choice['covariance']}, {choice['components']})",
        f"{float(bic):.2f} ({structure}, {size})",
        f"{ours.seconds:.2f}, {theirs.seconds:.2f} ({float(seconds):.2f})",
        f"{ours.seconds / theirs.seconds:.2f} ({ours.seconds / float(seconds):.2f})")


def regression(path, family, size, formula, concomitants, options):
    peer = run(["Rscript", "benchmarks/peers/regressions.R", path, family, str(size), formula, concomitants])
    height, seconds = map(float, peer.lines[0])
    ours = emfit("mixture", path, "--family", family, "--components", str(size), "--se", "none", *options.split())
    print_row(
        f"{path.stem}, {size} {family}",
        f"{ours.report['logLikelihood']:.3f}",
        f"{height:.3f}",
        f"{ours.seconds:.2f}, {seconds:.2f}")


with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    run(["Rscript", "benchmarks/peers/tables.R", folder])
    tables = [*(folder / "clusters").glob("*.csv"), Path("data/olive.csv"), Path("data/wine.csv")]
    wanted = sorted((path for path in tables if is_wanted(path.stem, sys.argv[1:])), key=shape_of)

    print_header("Table", "Size", "Beside mclust", "Beside scikit-learn", "Seconds: ours, mclust, scikit-learn")
    for table in wanted:
        each_size(table)

    print()
    print_header("Table", "Size", "Our BIC", "mclust's", "Seconds: ours, mclust", "Ratio")
    for table in wanted:
        whole_search(table)

    print()
    print_header("Regressions", "Our log-likelihood", "flexmix's", "Seconds: ours, flexmix")
    for name, *model in REGRESSIONS:
        if is_wanted(name, sys.argv[1:]):
            regression(folder / "regressions" / f"{name}.csv", *model)
