namespace EmFunctional;

/// <summary>
/// One problem and one start. Each law is a method, and an <see cref="EmException"/> from one discards the case.
/// </summary>
internal sealed partial class Case<TData, TParams, TStats>(Recipe<TData, TParams, TStats> recipe, TData data, Seed seed)
{
    /// <summary>Consecutive seeds take turns among the model's first four starts.</summary>
    private const int StartIndexMask = 0b11;

    /// <summary>
    /// The width of the interval in which each free coordinate of a model's own start is moved. It makes the cases
    /// differ, and keeps them near a start that the model thinks sensible.
    /// </summary>
    private const double NudgeWidth = 0.6;

    private const string EstepIsWrong =
        "The E-step is not the conditional expectation under this likelihood: look for a missing conditional "
        + "variance, prior weight or normalisation, or a term missing from Q.";

    private readonly Model<TParams, TStats> model = recipe.Model(data);

    /// <summary>The schedule under test.</summary>
    private EmSchedule<TParams, TStats> Cycle => recipe.Schedule?.Invoke(model.Steps) ?? model.Schedule;

    private string ObjectiveName => model.Prior is null ? "log-likelihood" : "log-posterior";

    /// <summary>What this case says of a law.</summary>
    public Finding Check(Law law)
    {
        if (law == Law.Ascent && !model.Has(Piece.LogLikelihood) && !model.Has(Piece.Q))
        {
            return new Finding.Unchecked(
                "With neither a log-likelihood nor Q, no law can check the derivation. Add one."
            );
        }
        if (ReasonToSkip(law) is { } reason)
            return new Finding.Skipped(reason);

        return law switch
        {
            Law.Purity => Purity(),
            Law.Validity => Validity(),
            Law.RoundTrip => RoundTrip(),
            Law.Ascent => Ascent(),
            Law.RaisesQ => RaisesQ(),
            Law.MaximizesQ => MaximizesQ(),
            Law.Jensen => Jensen(),
            Law.Fisher => Fisher(),
            Law.FixedPoint => FixedPoint(),
            Law.Merge => Merge(),
            Law.RowOrder => RowOrder(),
            Law.Weights => Weights(),
            Law.Equivariance => Equivariance(),
            Law.StandardErrors => StandardErrors(),
            Law.Sampler => Sampler(),
            _ => throw new ArgumentOutOfRangeException(nameof(law)),
        };
    }

    /// <summary>Why a law does not apply; null if it does.</summary>
    private string? ReasonToSkip(Law law)
    {
        const string NeedsRows = "It needs independent rows: use Cases.FromRows.";

        if (recipe.Starts is null && model.Lacks("Every law", Piece.Starts) is { } noStarts)
            return noStarts.Message;
        if (model.Pieces.Estep is null)
            return "It needs an exact E-step.";
        if (model.Lacks("It", PiecesNeededBy(law)) is { } missingPiece)
            return missingPiece.Message;

        return law switch
        {
            Law.StandardErrors => model.NoInference?.Message,
            Law.Merge when recipe.Rows is null && !model.Has(Piece.Batches) => NeedsRows,
            Law.RowOrder or Law.Weights when recipe.Rows is null => NeedsRows,
            Law.Weights when recipe.WeightedModel is null =>
                "It needs the model of weighted rows: call WithWeights on the cases.",
            Law.Equivariance when recipe.Symmetries.Length == 0 =>
                "It needs a transformation: call WithSymmetry on the cases.",
            _ => null,
        };
    }

    private Piece[] PiecesNeededBy(Law law)
    {
        var scoreOrQ = model.Has(Piece.Score) ? Piece.Score : Piece.Q;
        return law switch
        {
            Law.Validity or Law.RoundTrip => [Piece.Coordinates],
            Law.Ascent => [Piece.LogLikelihood],
            Law.RaisesQ => [Piece.Q],
            Law.MaximizesQ => [Piece.Q, Piece.Coordinates],
            Law.Jensen => [Piece.Q, Piece.LogLikelihood],
            Law.Fisher or Law.StandardErrors => [scoreOrQ, Piece.LogLikelihood, Piece.Coordinates],
            Law.FixedPoint => [Piece.LogLikelihood, Piece.Coordinates],
            Law.Merge => [Piece.Merge],
            Law.Sampler => [Piece.Sampler, Piece.Q, Piece.Coordinates],
            _ => [],
        };
    }

    /// <summary>
    /// The case's start. It is made anew for each use, so that a step that mutates it cannot spoil the next.
    /// </summary>
    private TParams NewStart()
    {
        var startSeed = seed.Split(SeedStream.Start);
        if (recipe.Starts is { } starts)
        {
            var generated = Generators.One(starts, startSeed);
            return model.Pieces.Holds.Impose(model, generated).OrThrow();
        }

        var index = (int)(seed.Value & StartIndexMask);
        return Nudge(model.Start(index, startSeed).OrThrow());
    }

    /// <summary>
    /// Moves the parameters at random, since a model's own start may be too special to show a mistake.
    /// </summary>
    private TParams Nudge(TParams parameters)
    {
        if (!model.Has(Piece.Coordinates))
            return parameters;

        var free = FreeCoordinatesAround(parameters);
        var random = seed.Split(SeedStream.Nudge).CreateRandom();
        double[] move = [.. free.Axes.Select(_ => NudgeWidth * (random.NextDouble() - 0.5))];
        return free.Move(move).IfLeft(parameters);
    }

    private FreeCoordinates<TParams> FreeCoordinatesAround(TParams origin) =>
        new(model.Coordinates, origin, model.Movable(origin, []));

    private double ObjectiveOrNaN(TParams parameters) => model.ObjectiveAt(parameters).IfLeft(double.NaN);

    /// <summary>One E-step and one M-step.</summary>
    private static TParams EmMap(Model<TParams, TStats> model, TParams parameters)
    {
        var expectation = model.Estep(parameters).OrThrow();
        return model.Mstep(expectation.Statistics, parameters).OrThrow();
    }

    private static string Number(double value) => Invariant($"{value:G12}");
}
