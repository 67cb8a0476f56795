using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

// The steps that need no derivation. All but one work in free coordinates, and halve a step until it ascends.
public sealed partial class Steps<TParams, TStats>
{
    /// <summary>Maximises Q numerically over some parameters, or all: an M-step with no derivation.</summary>
    public EmSchedule<TParams, TStats> MaximizeQ(params string[] updates) =>
        OnQ("MaximizeQ", StepKind.Maximize, [.. updates], DampedNewton.Maximize);

    /// <summary>The EM gradient step: one Newton step on Q (Lange 1995).</summary>
    public EmSchedule<TParams, TStats> EmGradient(params string[] updates) =>
        OnQ("EmGradient", StepKind.Raise, [.. updates], NewtonStep);

    /// <summary>An ECME step with no derivation: maximises the observed objective over some parameters.</summary>
    public EmSchedule<TParams, TStats> MaximizeLikelihood(params string[] updates) =>
        OnObjective("MaximizeLikelihood", [.. updates], (_, objective, start) =>
            DampedNewton.Maximize(objective, start)
        );

    /// <summary>One Newton-Raphson step on the observed objective. For d parameters it costs d(d + 1) passes.</summary>
    public EmSchedule<TParams, TStats> Newton(params string[] updates) =>
        OnObjective("Newton", [.. updates], (_, objective, start) => NewtonStep(objective, start));

    /// <summary>One step of Fisher scoring, with the model's expected information.</summary>
    public EmSchedule<TParams, TStats> FisherScoring(params string[] updates) =>
        OnObjective("FisherScoring", [.. updates], FisherScoringStep, Piece.ExpectedInformation);

    /// <summary>
    /// One step up the gradient of the observed objective, first tried at the length that the sharpest curvature
    /// allows.
    /// </summary>
    public EmSchedule<TParams, TStats> GradientAscent(params string[] updates) =>
        OnObjective("GradientAscent", [.. updates], (_, objective, start) => GradientStep(objective, start));

    /// <summary>
    /// Gradient ascent with a fixed step, θ + size · ∇ℓ(θ), in the parameters as they are named. The step is never
    /// shortened, so one that is too long ends the run with a fall or a broken bound.
    /// </summary>
    public EmSchedule<TParams, TStats> FixedGradient(double size, params string[] updates)
    {
        if (!IsStepSize(size))
            throw new ArgumentOutOfRangeException(nameof(size), size, "The size must be positive and finite.");

        var name = Label("FixedGradient", [Invariant($"{size}"), .. updates]);
        ValueList<string> updated = [.. updates];
        return LikelihoodStep(name, updated, [Piece.Coordinates], (_, passes, start) =>
            FixedGradientStep(passes.Objective(start, updated), start, size)
        );
    }

    /// <summary>
    /// One round of cyclic coordinate ascent: the observed objective is maximised along each coordinate in turn. Under
    /// a prior this is iterated conditional modes (Besag 1986).
    /// </summary>
    public EmSchedule<TParams, TStats> CoordinateAscent(params string[] updates) =>
        OnObjective("CoordinateAscent", [.. updates], (_, objective, start) => MaximizeAlongEachAxis(objective, start));

    /// <summary>
    /// The cycle of a model with holds or a prior but no Q. Its M-step ignores those, so it has the wrong fixed point,
    /// but from afar it climbs at one pass a step. It is followed while it does, and a Newton step then corrects it.
    /// </summary>
    internal static EmSchedule<TParams, TStats> GuidedNewton() =>
        LikelihoodStep("GuidedNewton", updates: [], [Piece.Coordinates], (context, passes, start) =>
        {
            var objective = passes.Objective(start, []);
            return NewtonStep(objective, FollowMstep(context.Model, passes, objective, start));
        });

    /// <summary>It spends no more passes than the Hessian of the Newton step will.</summary>
    private static TParams FollowMstep(
        Model<TParams, TStats> model,
        PassCounter<TParams, TStats> passes,
        ObjectiveFunction<TParams> objective,
        TParams start
    )
    {
        if (model.Pieces.Mstep is not { } mstep)
            return start;

        var dimension = objective.CoordinatesAround(start).Dimension;
        var current = start;
        for (var cycle = 0; cycle < dimension * (dimension + 1); cycle++)
        {
            var value = objective.Value(current);
            var proposal =
                from expectation in passes.Estep(current)
                from free in EmResult.Try(() => mstep(expectation.Statistics, current))
                from held in ConstrainedStep.RestoreHeld(model, free, current)
                select held;

            // A value that reaches its boundary has no axis, and the Newton step could never bring it back.
            var keepsEveryAxis = proposal.Exists(next => objective.CoordinatesAround(next).Dimension == dimension);
            if (!keepsEveryAxis || objective.Value.ValueAt(proposal) <= value + Rounding.ErrorBound(value))
                break;
            current = proposal.OrThrow();
        }
        return current;
    }

    private static TParams NewtonStep(ObjectiveFunction<TParams> objective, TParams start) =>
        DampedNewton.Step(objective, start, DampedNewton.NewtonDirection).Parameters;

    private static TParams FisherScoringStep(
        Model<TParams, TStats> model,
        ObjectiveFunction<TParams> objective,
        TParams start
    )
    {
        return DampedNewton.Step(objective, start, local => DampedNewton.Solve(Information(local), local)).Parameters;

        // Jᵀ I J, where J = ∂values/∂x takes it to the free coordinates, plus the curvature of any log-prior.
        Matrix<double> Information(LocalGradient<TParams> local)
        {
            var jacobian = local.FreeCoordinates.Jacobian();
            var overValues = model.Pieces.ExpectedInformation!(start).ToMathNet();
            var information = jacobian.TransposeThisAndMultiply(overValues) * jacobian;
            if (model.Prior is null)
                return information;

            Func<TParams, double> logPrior = model.LogPrior;
            double LogPriorAt(double[] x) => logPrior.ValueAt(local.Move(x));
            return information - Differences.RoughHessian(LogPriorAt, logPrior(start), local.StepSizes);
        }
    }

    private static TParams GradientStep(ObjectiveFunction<TParams> objective, TParams start)
    {
        return DampedNewton.Step(objective, start, Direction).Parameters;

        // Each difference step h bends the function by the same drop, so the sharpest curvature is drop / min h².
        static Vector<double> Direction(LocalGradient<TParams> local) =>
            local.Gradient * Math.Pow(local.StepSizes.Min(), 2) / Differences.TargetDrop(local.SurrogateValue);
    }

    private static bool IsStepSize(double size) => size > 0 && double.IsFinite(size);

    /// <summary>
    /// With J = ∂values/∂x and g the gradient in x, the gradient in the values is J (JᵀJ)⁻¹ g. For a simplex that is
    /// its projection on the changes that keep the sum.
    /// </summary>
    private static TParams FixedGradientStep(ObjectiveFunction<TParams> objective, TParams start, double size)
    {
        var local = new LocalGradient<TParams>(objective, start);
        if (local.Axes.Length == 0)
            return start;

        local.RequireFinite();
        var jacobian = local.FreeCoordinates.Jacobian();
        var step = size * DampedNewton.Solve(jacobian.TransposeThisAndMultiply(jacobian), local);
        if (local.FreeCoordinates.MoveLinearly([.. step]).TryGet(out var next, out var error))
            return next;

        throw new EmException(new EmError.InvalidParameters($"The fixed step is too long: {error.Message}"));
    }

    private static TParams MaximizeAlongEachAxis(ObjectiveFunction<TParams> objective, TParams start)
    {
        var axes = (objective with { OnlyAxis = 0 }).CoordinatesAround(start).Dimension;
        var parameters = start;
        for (var axis = 0; axis < axes; axis++)
            parameters = DampedNewton.Maximize(objective with { OnlyAxis = axis }, parameters);
        return parameters;
    }

    /// <summary>A step that raises Q by a numerical method.</summary>
    private static Step<TParams, TStats> OnQ(
        string name,
        StepKind kind,
        ValueList<string> updates,
        Func<ObjectiveFunction<TParams>, TParams, TParams> raise
    )
    {
        return new(Label(name, updates), kind, updates, Act) { Needs = [Piece.Q, Piece.Coordinates] };

        Position<TParams, TStats> Act(RunContext<TParams, TStats> context, Position<TParams, TStats> position)
        {
            var q = context.Model.QFunction(position.Statistics, position.Parameters, updates);
            return position.MoveTo(raise(q, position.Parameters));
        }
    }

    /// <summary>A step that raises the observed objective by a numerical method.</summary>
    private static Step<TParams, TStats> OnObjective(
        string name,
        ValueList<string> updates,
        Func<Model<TParams, TStats>, ObjectiveFunction<TParams>, TParams, TParams> raise,
        params Piece[] needs
    ) =>
        LikelihoodStep(Label(name, updates), updates, [Piece.Coordinates, .. needs], (context, passes, start) =>
            raise(context.Model, passes.Objective(start, updates), start)
        );

    /// <summary>A step that makes passes of its own, which are counted.</summary>
    private static Step<TParams, TStats> LikelihoodStep(
        string name,
        ValueList<string> updates,
        Piece[] needs,
        Func<RunContext<TParams, TStats>, PassCounter<TParams, TStats>, TParams, TParams> update
    )
    {
        return new(name, StepKind.Likelihood, updates, Act) { Needs = [Piece.LogLikelihood, .. needs] };

        Position<TParams, TStats> Act(RunContext<TParams, TStats> context, Position<TParams, TStats> position)
        {
            var passes = new PassCounter<TParams, TStats>(context, position);
            var next = update(context, passes, position.Parameters);
            return passes.FinishAt(next);
        }
    }

    private static string Label(string name, ValueList<string> updates) =>
        updates.Count == 0 ? name : $"{name}[{string.Join(',', updates)}]";
}
