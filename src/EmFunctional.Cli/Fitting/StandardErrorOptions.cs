using System.Text.Json;

namespace EmFunctional.Cli;

/// <summary>What --se, --level, --replicates and --parametric ask for.</summary>
internal sealed class StandardErrorOptions
{
    /// <summary>The customary coverage of an interval.</summary>
    private const double DefaultLevel = 0.95;

    /// <summary>The same as in <see cref="ErrorMethod.Bootstrap"/>.</summary>
    private const int DefaultReplicates = 500;

    /// <summary>A standard deviation needs two values.</summary>
    private const int FewestReplicates = 2;

    private static readonly ErrorMethod[] InformationMethods =
    [
        ErrorMethod.Observed,
        ErrorMethod.SmallSample,
        ErrorMethod.ClosedForm,
        ErrorMethod.Sem,
        ErrorMethod.Louis,
        ErrorMethod.Oakes,
        ErrorMethod.Score,
        ErrorMethod.Hessian,
        ErrorMethod.Empirical,
        ErrorMethod.Expected,
        ErrorMethod.Sandwich,
    ];

    private readonly Arguments arguments;
    private readonly string? choice;
    private readonly int replicates;

    public StandardErrorOptions(Arguments arguments)
    {
        this.arguments = arguments;
        choice = arguments.Choice(Options.Errors, ["auto", "none", .. InformationMethods.Select(Word), "bootstrap"]);
        Level = arguments.Number(Options.Level, x => x is > 0 and < 1, "a number between 0 and 1") ?? DefaultLevel;
        replicates = arguments.Integer(Options.Replicates, FewestReplicates, Limits.Replicates) ?? DefaultReplicates;
    }

    /// <summary>The coverage of the intervals.</summary>
    public double Level { get; }

    /// <summary>Whether --se was passed at all.</summary>
    public bool IsGiven => choice is not null;

    public bool IsNone => choice == "none";

    public bool IsBootstrap => choice == "bootstrap";

    private bool IsParametric => arguments.Flag(Options.Parametric);

    /// <summary>The method's name as --se takes it.</summary>
    public static string Word(ErrorMethod method) =>
        JsonNamingPolicy.KebabCaseLower.ConvertName(method.ToString().Split(' ')[0]);

    /// <summary>Refuses options that do not go together, and a method that the model cannot support.</summary>
    public void Check<TParams, TStats>(Model<TParams, TStats> model)
    {
        var areReplicatesForErrors = arguments.Has(Options.Replicates) && !arguments.Flag(SizeTestOptions.Wanted);
        var hasBootstrapOptions = IsParametric || areReplicatesForErrors;
        if (hasBootstrapOptions && !IsBootstrap)
            throw new UsageException("--parametric and --replicates go with --se bootstrap.");

        var obstacle = choice switch
        {
            "louis" when !model.Has(Piece.Completions) && !model.Has(Piece.MissingInformation) =>
                "its rows are not independent",
            "empirical" or "sandwich" when !model.Has(Piece.Rows) => "it needs several independent rows or sequences",
            "small-sample" when !model.Has(Piece.SmallSample) => "it is for the normal, regression and mixed models",
            "closed-form" when !model.Has(Piece.ObservedInformation) => "its observed information has no closed form",
            "expected" when !model.Has(Piece.ExpectedInformation) => "its expected information has no closed form",
            "bootstrap" when IsParametric && !model.Has(Piece.Simulation) =>
                "the data do not say how to simulate more, so leave out --parametric",
            _ => null,
        };
        if (obstacle is null)
            return;

        throw new UsageException($"--se {choice} does not apply to the {model.Name} model: {obstacle}. Use --se auto.");
    }

    /// <summary>The method, or null to let the library choose.</summary>
    public ErrorMethod? MethodFor<TParams, TStats>(Model<TParams, TStats> model)
    {
        if (!IsBootstrap)
            return InformationMethods.FirstOrDefault(method => Word(method) == choice);

        var parametric = IsParametric || !model.Has(Piece.Resampling);
        return ErrorMethod.Bootstrap(replicates, parametric, arguments.Seed, arguments.Threads);
    }
}
