using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

// The law that every route to the observed information gives the same standard errors. The matrices are compared, and
// not their inverses, so that a direction with no information only drops out, and spoils none of the others.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>
    /// Two informations may always differ by this share, so that three digits of an error must agree.
    /// </summary>
    private const double InformationTolerance = 2e-3;

    /// <summary>
    /// Numerical differences are good to about 1e-7 of the complete information. This allows two hundred times as much.
    /// </summary>
    private const double ShareOfCompleteInformation = 2e-5;

    /// <summary>
    /// An extrapolated second difference has some dozens of times the noise of one value. This is generous.
    /// </summary>
    private const double NoiseGrowth = 500;

    /// <summary>
    /// A Hessian costs the square of the parameters, so of more than this many, a case frees only a few.
    /// </summary>
    private const int MostForWholeHessian = 12;

    /// <summary>A direction in which Q has less than this share of the usual curvature is not identified.</summary>
    private const double LeastCurvature = 1e-2;

    /// <summary>Each method that the model has the pieces for agrees with the Hessian of the objective.</summary>
    private Finding StandardErrors()
    {
        var estimate = End.Last.Parameters;
        var isWhole = model.ParameterCount(estimate) <= MostForWholeHessian;
        var freed = isWhole ? model : HoldingAllButAFew(estimate);

        var at = freed.InformationAt(End.Last).OrThrow();
        if (at.FreeCoordinates.Dimension == 0)
            return Finding.Fine;

        if (model.Has(Piece.Q) && AxisWithoutData(at) is { } empty)
            return new Finding.Discarded($"The data say next to nothing about {empty}.");

        var hessian = at.Hessian();
        if (!hessian.ForAll(double.IsFinite))
            return new Finding.Discarded("The objective is not finite around the estimate.");

        // The methods through Q make a new E-step at each point, and so have its rounding as well as Q's own.
        double OwnQ(TParams parameters) =>
            model.Estep(parameters).TryGet(out var own, out _) ? model.Q(own.Statistics, parameters) : double.NaN;
        var noise = NoiseOf(ObjectiveOrNaN, at.Basis) + (model.Has(Piece.Q) ? NoiseOf(OwnQ, at.Basis) : 0);

        var alwaysAllowed = ShareOfCompleteInformation * at.Basis.Drop + NoiseGrowth * noise;
        var methods = OtherMethods(at, isWhole);
        var finding = Finding.First(methods.Select(method => CompareWithHessian(method, hessian, alwaysAllowed, at)));
        return finding is Finding.Broken && !IsNearlyQuadratic(at.Basis, alwaysAllowed)
            ? new Finding.Discarded(
                "The objective is far from quadratic over a difference step, as beside a unit root."
            )
            : finding;
    }

    /// <summary>
    /// Whether the Hessian can judge the others. Where the bends over a step and over its half differ by some share,
    /// extrapolation leaves an error of about the square of that.
    /// </summary>
    private bool IsNearlyQuadratic(DifferenceBasis<TParams> basis, double alwaysAllowed)
    {
        var steps = basis.DifferenceSteps;
        double ValueAt(int axis, double step) =>
            Evaluation.ValueAt(ObjectiveOrNaN, basis.At(Differences.AxisStep(steps.Length, axis, step)));
        double Bend(int axis, double step) =>
            (ValueAt(axis, step) + ValueAt(axis, -step) - 2 * ValueAt(axis, 0)) / (step * step);

        bool IsSteady(double step, int axis)
        {
            var (ofWhole, ofHalf) = (Bend(axis, step), Bend(axis, step / 2));
            return Math.Abs(ofWhole - ofHalf) <= Math.Sqrt(InformationTolerance) * Math.Abs(ofHalf) + alwaysAllowed;
        }
        return steps.Select(IsSteady).All(isSteady => isSteady);
    }

    /// <summary>
    /// A value in which Q is curved, but hardly so over its whole scale, as the mean of a component that has all but
    /// emptied. Its difference step is stretched far outside the data, where nothing is quadratic.
    /// </summary>
    private static string? AxisWithoutData(ObservedInformation<TParams, TStats> at)
    {
        var free = at.FreeCoordinates;
        bool IsCurved(int step) => at.Complete[step, step] > LeastCurvature * at.Basis.Drop;
        int[] curvedSteps = [.. Enumerable.Range(0, free.Dimension).Where(IsCurved)];

        bool LacksData(Axis axis, int index)
        {
            if (axis.Block.Scale is null)
                return false;

            var scale = free.Tangent(Differences.AxisStep(free.Dimension, index, step: 1))[axis.ValueIndex];
            return curvedSteps.Any(step => Math.Abs(at.Basis.ToFree[index, step]) > scale);
        }
        return free.Axes.Where(LacksData).Select(axis => axis.Name).FirstOrDefault();
    }

    private Model<TParams, TStats> HoldingAllButAFew(TParams estimate)
    {
        var names = model.Coordinates.Names(estimate);
        var freed = Turns.Of(seed, names.Count, AxesPerCase);
        return names.Where((_, index) => !freed.Contains(index)).Aggregate(model, (held, name) => held.Holding(name));
    }

    /// <summary>All but SEM hold at any point, so a run need not have converged.</summary>
    private IEnumerable<Information> OtherMethods(ObservedInformation<TParams, TStats> at, bool isWhole)
    {
        yield return new(ErrorMethod.Score, at.Score(), EstepIsWrong, [ModelPart.Score, .. EstepOrLikelihood]);
        if (model.Has(Piece.ObservedInformation))
        {
            const string Cause = "The closed form is not minus the second derivatives of the log-likelihood.";
            yield return new(ErrorMethod.ClosedForm, at.ClosedForm(), Cause, [ModelPart.ObservedInformation]);
        }
        if (!model.Has(Piece.Q))
            yield break;

        yield return new(ErrorMethod.Oakes, at.Oakes(), EstepIsWrong, EstepOrLikelihood);
        if (model.Has(Piece.MissingInformation) || (isWhole && model.Has(Piece.Completions)))
        {
            var source = model.Has(Piece.MissingInformation) ? ModelPart.MissingInformation : ModelPart.Completions;
            ModelPart[] suspects = [source, .. EstepOrLikelihood];
            yield return new(ErrorMethod.Louis, at.Louis(), "The missing data have the wrong spread.", suspects);
        }

        // SEM needs a fixed point, and inverts the complete information.
        var hasConverged = End.Last.Status == Status.Converged;
        var isRegularMaximum = isWhole && hasConverged && at.Warnings.Count == 0;
        if (
            isRegularMaximum
            && ((RealMatrix)at.Complete).SymmetricEigen().Values.Min() > LeastCurvature * at.Basis.Drop
        )
            yield return new(ErrorMethod.Sem, at.Sem(at.Dm()), "The M-step does not match Q.", WholeDerivation);
    }

    private static Finding CompareWithHessian(
        Information other,
        Matrix<double> hessian,
        double alwaysAllowed,
        ObservedInformation<TParams, TStats> at
    )
    {
        var complete = at.Model.Has(Piece.Q) ? at.Complete : hessian;
        bool IsIdentified(int axis) => complete[axis, axis] > LeastCurvature * at.Basis.Drop;

        var entries = LowerTriangle.Entries(hessian.RowCount);
        foreach (var (i, j) in entries.Where(entry => IsIdentified(entry.Row) && IsIdentified(entry.Column)))
        {
            var actual = (other.Matrix[i, j] + other.Matrix[j, i]) / 2;
            var scale = Math.Sqrt(Math.Abs(hessian[i, i] * hessian[j, j]));
            if (!(Math.Abs(actual - hessian[i, j]) > InformationTolerance * scale + alwaysAllowed))
                continue;

            var nearestAxis = at
                .Basis.FromFree.Row(i)
                .PointwiseMultiply(at.Basis.ToFree.Column(i))
                .AbsoluteMaximumIndex();
            var what =
                $"In a direction that is mostly {at.FreeCoordinates.Axes[nearestAxis].Name}, the information by "
                + $"{other.Method} differs from the Hessian's by {Roughly(100 * (actual - hessian[i, j]) / scale)}%.";

            // Every method but the closed form works through the gradient of Q.
            ModelPart[] gradient = other.Method == ErrorMethod.ClosedForm ? [] : [ModelPart.GradientOfQ];
            return new Finding.Broken(what, at.Estimate, other.Cause, [.. other.Suspects, .. gradient]);
        }
        return Finding.Fine;
    }

    private static double NoiseOf(Func<TParams, double> function, DifferenceBasis<TParams> basis)
    {
        // Over this share of a difference step, a smooth function's own fourth difference is lost in rounding.
        const double Spacing = 0.02;

        return Noise.Of(point =>
            function.ValueAt(basis.At([.. basis.DifferenceSteps.Select(step => step * point * Spacing)]))
        );
    }

    /// <summary>The information by one method, and what it means if that is not the Hessian's.</summary>
    private sealed record Information(ErrorMethod Method, Matrix<double> Matrix, string Cause, ModelPart[] Suspects);
}
