using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

// The steps that need no derivation. All work in free coordinates, and halve a step until it ascends.
public sealed partial class Steps<TParams, TStats>
{
    /// <summary>Maximises Q numerically over some parameters, or all: an M-step or a conditional one with no derivation.</summary>
    public EmSchedule<TParams, TStats> MaximizeQ(params string[] updates) =>
        OnQ("MaximizeQ", StepKind.Maximize, [.. updates], DampedNewton.Maximize);

    /// <summary>The EM gradient step: one Newton step on Q (Lange 1995).</summary>
    public EmSchedule<TParams, TStats> EmGradient(params string[] updates) =>
        OnQ("EmGradient", StepKind.Raise, [.. updates], (landscape, parameters) =>
            DampedNewton.Step(landscape, parameters, DampedNewton.NewtonDirection).Parameters
        );

    /// <summary>An ECME step with no derivation: maximises the observed objective numerically over some parameters.</summary>
    public EmSchedule<TParams, TStats> MaximizeLikelihood(params string[] updates) =>
        OnObjective("MaximizeLikelihood", [.. updates], [], (_, landscape, parameters) =>
            DampedNewton.Maximize(landscape, parameters)
        );

    /// <summary>One Newton-Raphson step on the observed objective. For d parameters its Hessian costs d(d + 1) passes.</summary>
    public EmSchedule<TParams, TStats> Newton(params string[] updates) =>
        OnObjective("Newton", [.. updates], [], (_, landscape, parameters) =>
            DampedNewton.Step(landscape, parameters, DampedNewton.NewtonDirection).Parameters
        );

    /// <summary>One step of Fisher scoring, with the model's expected information.</summary>
    public EmSchedule<TParams, TStats> FisherScoring(params string[] updates) =>
        OnObjective("FisherScoring", [.. updates], [Piece.ExpectedInformation], (running, landscape, parameters) =>
            DampedNewton
                .Step(landscape, parameters, survey =>
                {
                    var d = survey.Axes.Length;
                    var tangents = Matrix<double>.Build.DenseOfColumnArrays(
                        Enumerable
                            .Range(0, d)
                            .Select(a => survey.FreeCoordinates.Tangent(Differences.AxisStep(d, a, 1)).ToArray())
                    );
                    var information =
                        tangents.TransposeThisAndMultiply(running.Pieces.ExpectedInformation!(parameters).ToMathNet())
                        * tangents;
                    Func<TParams, double> logPrior = running.LogPrior;
                    return DampedNewton.Solve(
                        running.Prior is null
                            ? information
                            : information
                                - Differences.RoughHessian(
                                    x => logPrior.ValueAt(survey.Move(x)),
                                    logPrior(parameters),
                                    survey.StepSizes
                                ),
                        survey
                    );
                })
                .Parameters
        );

    /// <summary>One step up the gradient of the observed objective, first tried at the length that the sharpest curvature allows.</summary>
    public EmSchedule<TParams, TStats> GradientAscent(params string[] updates) =>
        OnObjective("GradientAscent", [.. updates], [], (_, landscape, parameters) =>
            DampedNewton
                .Step(landscape, parameters, survey =>
                    survey.Gradient
                    * Math.Pow(survey.StepSizes.Min(), 2)
                    / Differences.TargetDrop(survey.SurrogateValue)
                )
                .Parameters
        );

    /// <summary>
    /// One round of cyclic coordinate ascent: the observed objective is maximised along each coordinate in turn. Under a prior this is
    /// iterated conditional modes (Besag 1986).
    /// </summary>
    public EmSchedule<TParams, TStats> CoordinateAscent(params string[] updates) =>
        OnObjective("CoordinateAscent", [.. updates], [], (_, landscape, parameters) =>
            Enumerable
                .Range(0, (landscape with { OnlyAxis = 0 }).CoordinatesAround(parameters).Dimension)
                .Aggregate(parameters, (at, axis) => DampedNewton.Maximize(landscape with { OnlyAxis = axis }, at))
        );

    private static string Label(string name, ValueList<string> updates) =>
        updates.Count == 0 ? name : $"{name}[{string.Join(',', updates)}]";

    private static Step<TParams, TStats> OnQ(
        string name,
        StepKind kind,
        ValueList<string> updates,
        Func<ObjectiveFunction<TParams>, TParams, TParams> climb
    ) =>
        new(Label(name, updates), kind, updates, (runner, at) =>
            at.MoveTo(climb(runner.Model.QFunction(at.Statistics, at.Parameters, updates), at.Parameters))
        )
        {
            Needs = [Piece.Q, Piece.Coordinates],
        };

    private static Step<TParams, TStats> OnObjective(
        string name,
        ValueList<string> updates,
        Piece[] needs,
        Func<Model<TParams, TStats>, ObjectiveFunction<TParams>, TParams, TParams> climb
    ) =>
        Direct(Label(name, updates), updates, [Piece.Coordinates, .. needs], (runner, passes, parameters) =>
            climb(runner.Model, passes.Objective(parameters, updates), parameters)
        );

    private static Step<TParams, TStats> Direct(
        string name,
        ValueList<string> updates,
        Piece[] needs,
        Func<RunContext<TParams, TStats>, PassCounter<TParams, TStats>, TParams, TParams> update
    ) => new(name, StepKind.Likelihood, updates, (runner, at) =>
        {
            var passes = new PassCounter<TParams, TStats>(runner, at);
            return passes.Finish(update(runner, passes, at.Parameters));
        }) { Needs = [Piece.LogLikelihood, .. needs] };
}
