using System.CommandLine;
using System.CommandLine.Parsing;

namespace EmFunctional.Cli;

/// <summary>The options that several commands share.</summary>
internal static class Options
{
    public static readonly Argument<string> File = new("FILE")
    {
        Description = "A table as text, .xlsx or Parquet, perhaps gzipped; a folder of parts; or - for standard input.",
    };

    public static readonly Option<string> Columns = Value(
        "--columns",
        "a,b",
        "The columns to fit. Default: every numeric one but ids and dates."
    );

    public static readonly Option<string> Weights = Value("--weights", "column", "Each row's weight.");

    public static readonly Option<string> WeightsAre = Value(
        "--weights-are",
        "counts|sampling",
        "Whether a weight counts equal rows, or comes from a survey's design. Default: counts if all are whole numbers."
    );

    public static readonly Option[] Weighting = [Weights, WeightsAre];

    public static readonly Option<string> Predictors = Value(
        "--predictors",
        "a,b",
        "The predictors. An intercept is implied, and text becomes indicators. A:B interacts, A*B is A,B,A:B, and x^2 and log(x) are computed."
    );

    public static readonly Option<string> Factors = Value(
        "--factors",
        "a,b",
        "Predictors whose numbers are codes for categories."
    );

    public static readonly Option<string> Separator = Value(
        "--separator",
        "comma|semicolon|tab|space|bar",
        "What stands between cells. Default: found from the file."
    );

    public static readonly Option<string> Decimal = Value(
        "--decimal",
        "point|comma",
        "The decimal mark; the other one then groups thousands. Default: found from the file."
    );

    public static readonly Option<string> Header = Value(
        "--header",
        "yes|no",
        "Whether the first line names the columns. Default: found from the file."
    );

    public static readonly Option<string> HeaderRows = Value(
        "--header-rows",
        "N",
        "The rows in the header, such as names and units. Default: found from the file."
    );

    public static readonly Option<string> Skip = Value("--skip", "lines", "Lines to pass over at the top.");

    public static readonly Option<string> Encoding = Value(
        "--encoding",
        "name",
        "Such as windows-1252. Default: by byte-order mark, else UTF-8."
    );

    public static readonly Option<string> Missing = Value(
        "--missing",
        "a,b",
        "More words or numbers for a missing value, besides NA, NaN, N/A, a point and an empty cell."
    );

    public static readonly Option<string> NotMissing = Value(
        "--not-missing",
        "NA",
        "Usual words for a missing value that are values here."
    );

    public static readonly Option<string> Dates = Value(
        "--dates",
        "day-first|month-first",
        "Whether 01/02/2024 is in February or in January. Default: whichever all the dates allow."
    );

    public static readonly Option<string> Time = Value(
        "--time",
        "column|none",
        "What orders the rows and shows absent steps; or none for the file's order. Default: any dates or times."
    );

    public static readonly Option<string> Sheet = Value(
        "--sheet",
        "name|N",
        "The sheet of a workbook, by name or by number from 1. Default: the first with a table."
    );

    public static readonly Option<bool> KeepLastRows = Switch(
        "--keep-last-rows",
        "Read every row as data, even if it looks like totals or a footnote."
    );

    public static readonly Option<string[]> Schedule = new("--schedule")
    {
        HelpName = "E-M1-E-M2",
        Description = "One cycle of the algorithm. Repeat it to compare several as written; the first gives the fit.",
        Validators = { RequireValueEachTime },
    };

    public static readonly Option<string> Accelerate = Value(
        "--accelerate",
        "auto|none|squarem|anderson|quasi-newton",
        "The accelerator of the fit, not of compared schedules. Default: auto."
    );

    public static readonly Option<string> Errors = Value(
        "--se",
        "auto|none|observed|small-sample|closed-form|sem|louis|oakes|score|hessian|empirical|expected|sandwich|bootstrap",
        "How to find standard errors. Default: auto."
    );

    public static readonly Option<string> Level = Value("--level", "0.95", "The coverage of the intervals.");

    public static readonly Option<string> Replicates = Value(
        "--replicates",
        "N",
        "Bootstrap replicates. Default: 500."
    );

    public static readonly Option<string> Tolerance = Value(
        "--tol",
        "X",
        "The log-likelihood that may be left to gain. Default: 1e-10; 0 runs to the limit."
    );

    public static readonly Option<string> MostIterations = Value(
        "--max-iter",
        "N",
        "The most iterations. Default: 10000."
    );

    public static readonly Option<string> Starts = Value("--starts", "N", "How many starts to try. Default: by model.");

    public static readonly Option<string> Start = Value("--start", "FIT.json", "Start from a saved fit.");

    public static readonly Option<string> Seed = Value("--seed", "N", "The randomness. Default: 0.");

    public static readonly Option<string> Threads = Value(
        "--threads",
        "N",
        "The most threads. Default: every core. The result does not depend on it."
    );

    public static readonly Option<string> Save = Value("--save", "FIT.json", "Save the fit.");

    public static readonly Option<string> Trace = Value("--trace", "FILE.csv", "Write each iteration.");

    public static readonly Option<string> Report = Value(
        "--report",
        "FILE.html",
        "Write a page with tables and plots."
    );

    public static readonly Option<string> Sample = Value(
        "--sample",
        "N",
        "Also draw from the posterior: N draws in each chain."
    );

    public static readonly Option<string> Chains = Value("--chains", "N", "The number of chains. Default: 4.");

    public static readonly Option<string> BurnIn = Value(
        "--burn-in",
        "N",
        "Iterations dropped from the start of each chain. Default: 500."
    );

    public static readonly Option<string> Thin = Value("--thin", "N", "Keep one iteration in N. Default: 1.");

    public static readonly Option<bool> Json = Switch("--json", "Print one JSON object.");

    public static readonly Option<bool> Parametric = Switch(
        "--parametric",
        "Bootstrap by simulating from the fit, not by resampling."
    );

    public static readonly Option<bool> Diagnostics = Switch(
        "--diagnostics",
        "Also give the fractions of missing information and EM's rate."
    );

    public static readonly Option<bool> Prior = Switch(
        "--prior",
        "Find the posterior mode under a weak prior on the data's scale, which prevents collapse."
    );

    public static readonly Option<string[]> Hold = new("--hold")
    {
        HelpName = "name=value",
        Description = "Hold a parameter fixed, at a value or at its start. May be repeated.",
    };

    /// <summary>The options of every command that reads a table.</summary>
    public static Option[] Reading => [.. Layout, Missing, NotMissing, Dates];

    /// <summary>Those of them that say where a table lies in its file, and how it is written.</summary>
    public static Option[] Layout => [Separator, Decimal, Header, HeaderRows, Skip, Encoding, Sheet, KeepLastRows];

    /// <summary>The options of every command that can draw from a posterior.</summary>
    public static Option[] Sampling => [Sample, Chains, BurnIn, Thin];

    /// <summary>The options of every command that fits a model.</summary>
    public static Option[] Fitting =>
        [
            Schedule,
            Accelerate,
            Hold,
            Errors,
            Level,
            Replicates,
            Parametric,
            Diagnostics,
            Tolerance,
            MostIterations,
            Starts,
            Start,
            Seed,
            Threads,
            Json,
            Save,
            Trace,
            Report,
        ];

    /// <summary>An option that takes a value, which the help shows as <paramref name="form"/>.</summary>
    public static Option<string> Value(string name, string form, string description) =>
        new(name) { HelpName = form, Description = description };

    /// <summary>An option that takes no value.</summary>
    public static Option<bool> Switch(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    /// <summary>The parser itself is content with one value, however often an option is repeated.</summary>
    private static void RequireValueEachTime(OptionResult result)
    {
        if (result.Tokens.Count < result.IdentifierTokenCount)
            result.AddError($"Each {result.Option.Name} needs a value.");
    }
}
