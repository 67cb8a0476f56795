using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Toolkit;

/// <summary>
/// A model at its estimate θ̂, with every way to get the observed information I there. All matrices are in the
/// coordinates z of <see cref="Basis"/>, which cover the parameters that are not held, on a boundary or known to be
/// unidentified.
/// </summary>
public sealed partial class ObservedInformation<TParams, TStats>
{
    private readonly Expectation<TStats> atEstimate;

    /// <param name="model">The model.</param>
    /// <param name="estimate">Its estimate.</param>
    /// <param name="expectation">The E-step there, exact or by Monte Carlo.</param>
    /// <param name="cancellation">Checked before each pass.</param>
    /// <param name="findings">What the verdict found there.</param>
    /// <param name="keepsOnlyRank">
    /// Whether a singular covariance moves along its boundary. Otherwise it is held.
    /// </param>
    internal ObservedInformation(
        Model<TParams, TStats> model,
        TParams estimate,
        Expectation<TStats> expectation,
        Findings findings,
        bool keepsOnlyRank,
        CancellationToken cancellation
    )
    {
        Model = model;
        Estimate = estimate;
        atEstimate = expectation;
        Cancellation = cancellation;

        var all = model.Warnings(estimate, findings);
        Warnings = [.. all.Where(warning => RulesOutErrors(warning) || warning.Kind == WarningKind.Weights)];

        var blocks = model.Coordinates.Blocks(estimate);
        string[] ruledOut =
        [
            .. all.Where(RulesOutErrors).SelectMany(warning => warning.Parameters),
            .. findings.Edges ?? [],
        ];
        Interior = Holding(model, ruledOut);
        WithoutErrors = blocks.Selected(ruledOut);

        // The model's own warnings hold whatever they name, and the verdict's only the values on their edge.
        var byModel = model.Pieces.Warnings(estimate).Where(RulesOutErrors).SelectMany(warning => warning.Parameters);
        var movable = Holding(model, byModel.Concat(findings.Flat)).Movable(estimate, []);
        var face = new Face<TParams>(model.Coordinates, estimate, movable, blocks.Named(findings.Edges ?? []));
        IsAtFixedRank = keepsOnlyRank && face.HasFactors;
        FreeCoordinates = IsAtFixedRank
            ? face.Around(estimate)
            : new(model.Coordinates, estimate, Interior.Movable(estimate, []));
        IsBesideEdge = findings.Edges is { Count: > 0 };
    }

    /// <summary>The model.</summary>
    public Model<TParams, TStats> Model { get; }

    /// <summary>The model that also holds what lies on a boundary or is known not to be identified.</summary>
    internal Model<TParams, TStats> Interior { get; }

    /// <summary>The parameters θ̂.</summary>
    public TParams Estimate { get; }

    internal CancellationToken Cancellation { get; }

    /// <summary>Why those parameters have no standard error, and what else bears on the errors of the rest.</summary>
    public ValueList<Warning> Warnings { get; }

    /// <summary>The directions in which they are free.</summary>
    public FreeCoordinates<TParams> FreeCoordinates { get; }

    /// <summary>For each value, whether it is on a boundary or known not to be identified.</summary>
    internal bool[] WithoutErrors { get; }

    internal bool IsBesideEdge { get; }

    /// <summary>Whether a singular covariance moves along its boundary, in the entries of a factor.</summary>
    internal bool IsAtFixedRank { get; }

    /// <summary>
    /// Whether Q can be differenced. It is too steep across a singular covariance, and may not exist at a zero.
    /// </summary>
    internal bool HasSmoothQ => Model.Has(Piece.Q) && !IsAtFixedRank && double.IsFinite(Q(Estimate));

    /// <summary>False after a Monte Carlo E-step, or for a model with no log-likelihood.</summary>
    internal bool HasObjective => atEstimate.LogLikelihood is not null;

    /// <summary>The axes for differences. It exists only if some parameter is free.</summary>
    public DifferenceBasis<TParams> Basis
    {
        get =>
            field ??= HasSmoothQ
                ? new(
                    FreeCoordinates,
                    Model.Coordinates,
                    Q,
                    atEstimate.Rounding,
                    Model.Prior is null ? GradientOfQ : null,
                    progress: Model.Pieces.Progress
                )
                : BasisOfObjective;
        private set;
    }

    /// <summary>Axes whose steps suit the objective itself, at about d² passes.</summary>
    private DifferenceBasis<TParams> BasisOfObjective =>
        field ??= new(
            FreeCoordinates,
            Model.Coordinates,
            Objective,
            atEstimate.Rounding,
            progress: Model.Pieces.Progress
        );

    /// <summary>The complete-data information I_c = −∇²Q.</summary>
    public Matrix<double> Complete =>
        field ??= GradientOfQ is null
            ? Basis.Curvature(Q)
            : PriorCurvature() - Symmetric(Basis.JacobianOfGradient(GradientOfQ));

    /// <summary>The gradient of Q(θ | θ̂) without the prior, if the model has it.</summary>
    private Func<TParams, RealVector>? GradientOfQ =>
        Model.Pieces.GradientOfQ is { } gradient ? theta => gradient(atEstimate.Statistics, theta) : null;

    /// <summary>The observed objective, at the cost of a pass; −∞ where it is not defined.</summary>
    internal double Objective(TParams parameters)
    {
        EmResult.ThrowIfCancelled(Cancellation);
        return Model.ObjectiveAt(parameters).IfLeft(double.NegativeInfinity);
    }

    /// <summary>The score at the estimate, which is zero at a maximum.</summary>
    internal Vector<double> Slope() =>
        !HasSmoothQ ? Basis.Gradient(Objective)
        : GradientOfQ is not null && Model.Prior is null ? CompleteScore(atEstimate.Statistics)
        : Basis.Gradient(Q);

    private static Matrix<double> Symmetric(Matrix<double> matrix) => (matrix + matrix.Transpose()) / 2;

    private static bool RulesOutErrors(Warning warning) =>
        warning.Kind is WarningKind.Boundary or WarningKind.Unidentified && warning.Parameters.Count > 0;

    private static Model<TParams, TStats> Holding(Model<TParams, TStats> model, IEnumerable<string> names) =>
        names.Aggregate(model, (held, name) => held.Holding(name));

    /// <summary>The gradient at θ̂ of Q for the given statistics, without the prior.</summary>
    private Vector<double> CompleteScore(TStats statistics) => CompleteScore(statistics, Basis);

    private Vector<double> CompleteScore(TStats statistics, DifferenceBasis<TParams> basis)
    {
        EmResult.ThrowIfCancelled(Cancellation);
        if (Model.Pieces.GradientOfQ is { } gradient)
            return basis.Tangents.TransposeThisAndMultiply(gradient(statistics, Estimate).ToMathNet());
        return basis.Gradient(parameters => Model.Pieces.Q!(statistics, parameters));
    }

    private Matrix<double> PriorCurvature() =>
        Model.Prior is null
            ? Matrix<double>.Build.Dense(Basis.Dimension, Basis.Dimension)
            : Basis.Curvature(Model.LogPrior);

    /// <summary>Q(θ | θ̂).</summary>
    private double Q(TParams parameters)
    {
        EmResult.ThrowIfCancelled(Cancellation);
        return Model.Q(atEstimate.Statistics, parameters);
    }

    /// <summary>The statistics of an E-step. Its failure is thrown, and becomes that of the whole method.</summary>
    private TStats StatisticsAt(TParams parameters)
    {
        EmResult.ThrowIfCancelled(Cancellation);
        return Model.Estep(parameters).OrThrow().Statistics;
    }
}
