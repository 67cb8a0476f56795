namespace EmFunctional;

/// <summary>One problem and one start. Each law is a method, and an <see cref="EmException"/> from one discards the case.</summary>
internal sealed partial class Case<TData, TParams, TStats>
{
    private const int Cycles = 3;

    /// <summary>Two routes to the same parameters may differ in the later half of their digits, which allows for any conditioning up to 1e8.</summary>
    private const double SameParameters = 1e-7;

    private readonly Recipe<TData, TParams, TStats> recipe;
    private readonly TData data;
    private readonly Seed seed;
    private readonly Model<TParams, TStats> model;

    public Case(Recipe<TData, TParams, TStats> recipe, TData data, Seed seed) =>
        (this.recipe, this.data, this.seed, model) = (recipe, data, seed, recipe.Model(data));

    /// <summary>Made anew for each use, so that a step that mutates it cannot spoil the next.</summary>
    private TParams Start =>
        recipe.Starts is { } starts
            ? model.Pieces.Holds.Impose(model, Generators.One(starts, seed.Split(1))).OrThrow()
            : Nudged(model.Start((int)(seed.Value & 3), seed.Split(1)).OrThrow(), seed.Split(2));

    private EmSchedule<TParams, TStats> Cycle => recipe.Schedule?.Invoke(model.Steps) ?? model.Schedule;

    private string Objective => model.Prior is null ? "log-likelihood" : "log-posterior";

    public bool IsUncheckable => !model.Has(Piece.LogLikelihood) && !model.Has(Piece.Q);

    /// <summary>Why a law does not apply, if it does not.</summary>
    public string? Lacks(Law law) =>
        (recipe.Starts is null ? model.Lacks("Every law", Piece.Starts)?.Message : null)
        ?? (model.Pieces.Estep is null ? "It needs an exact E-step." : null)
        ?? model
            .Lacks(
                "It",
                law switch
                {
                    Law.Purity => [],
                    Law.Ascent => [Piece.LogLikelihood],
                    Law.RaisesQ => [Piece.Q],
                    Law.Jensen => [Piece.Q, Piece.LogLikelihood],
                    Law.MaximizesQ => [Piece.Q, Piece.Coordinates],
                    Law.Fisher or Law.StandardErrors =>
                    [
                        model.Has(Piece.Score) ? Piece.Score : Piece.Q,
                        Piece.LogLikelihood,
                        Piece.Coordinates,
                    ],
                    Law.FixedPoint => [Piece.LogLikelihood, Piece.Coordinates],
                    Law.Merge => [Piece.Merge],
                    Law.Sampler => [Piece.Sampler, Piece.Q, Piece.Coordinates],
                    Law.Validity or Law.RoundTrip => [Piece.Coordinates],
                    _ => [],
                }
            )
            ?.Message
        ?? law switch
        {
            Law.StandardErrors => model.NoInference?.Message,
            Law.Merge when recipe.Rows is null && !model.Has(Piece.Batches) =>
                "It needs independent rows: use Cases.FromRows.",
            Law.RowOrder or Law.Weights when recipe.Rows is null => "It needs independent rows: use Cases.FromRows.",
            Law.Weights when recipe.Weighted is null =>
                "It needs the model of weighted rows: call WithWeights on the cases.",
            Law.Equivariance when recipe.Symmetries.Length == 0 =>
                "It needs a transformation: call WithSymmetry on the cases.",
            _ => null,
        };

    private static string Number(double value) => Invariant($"{value:G12}");

    private TParams Nudged(TParams parameters, Seed own)
    {
        if (!model.Has(Piece.Coordinates))
            return parameters;
        var (chart, random) = (Chart(parameters), own.CreateRandom());
        return chart.Move([.. chart.Axes.Select(_ => 0.6 * (random.NextDouble() - 0.5))]).IfLeft(parameters);
    }

    private FreeCoordinates<TParams> Chart(TParams at) => new(model.Coordinates, at, model.Movable(at, []));

    private static TParams Next(Model<TParams, TStats> on, TParams from) =>
        on.Estep(from).Bind(expectation => on.Mstep(expectation.Statistics, from)).OrThrow();

    /// <summary>Where two parameter values differ by more than rounding, if anywhere.</summary>
    private string? Difference(TParams a, TParams b, TParams like)
    {
        var known = model.Has(Piece.Coordinates);
        RealVector Values(TParams p) => known ? model.Coordinates.Values(p) : Snapshot.Numbers(p);
        double[] Sizes(TParams p) =>
            known ? model.Coordinates.Blocks(p).Magnitudes() : [.. Snapshot.Numbers(p).Select(Math.Abs)];
        var (x, y, own, other) = (Values(a), Values(b), Sizes(a), Sizes(like));
        return Enumerable
            .Range(0, x.Count)
            .Where(i =>
                !(Math.Abs(x[i] - y[i]) <= SameParameters * (Math.Max(own[i], other[i]) + 1e-6 * Math.Abs(x[i])))
            )
            .Select(i =>
                $"{(known ? model.Coordinates.Names(a)[i] : $"number {i + 1}")} is {Number(x[i])} against {Number(y[i])}"
            )
            .FirstOrDefault();
    }
}
