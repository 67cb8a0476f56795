using MathNet.Numerics.Providers.LinearAlgebra;

namespace EmFunctional;

/// <summary>
/// Anderson mixing. With residuals fⱼ = F(θⱼ) − θⱼ at the latest few points, it finds the combination of them that is
/// shortest, and takes the same combination of the F(θⱼ):
/// <code>
/// γ  = argmin ‖f − Σ γⱼ (fⱼ₊₁ − fⱼ)‖² + λ Σ γⱼ² ‖fⱼ₊₁ − fⱼ‖²
/// θ′ = F(θ) − Σ γⱼ (F(θⱼ₊₁) − F(θⱼ))
/// </code>
/// The ridge λ damps it towards plain EM. It shrinks with each success and grows with each failure, and a second
/// failure in a row forgets the old points.
/// </summary>
internal static class AndersonMethod
{
    /// <summary>
    /// The most differences that are combined. Older ones describe a part of the map that is left behind.
    /// </summary>
    private const int Depth = 10;

    /// <summary>The first proposals are damped, since the map is far from linear away from the maximum.</summary>
    private const double FirstRidge = 1e-2;

    /// <summary>The normal equations have a unit diagonal, and this keeps them solvable in double precision.</summary>
    private const double SmallestRidge = 1e-14;

    /// <summary>A ridge as large as that diagonal halves the correction already.</summary>
    private const double LargestRidge = 1;

    private const double RidgeShrinkage = 8;

    /// <summary>A failure costs a pass, so it weighs more than a success.</summary>
    private const double RidgeGrowth = 16;

    /// <summary>
    /// A correction that is out of bounds is halved, until so little is left that it is not worth a pass.
    /// </summary>
    private const double SmallestShare = 0.1;

    /// <summary>The square of a shorter length would underflow.</summary>
    private const double ShortestLength = 1e-150;

    public static EmSchedule<TParams, TStats> Around<TParams, TStats>(EmSchedule<TParams, TStats> inner) =>
        inner.Accelerate("anderson", History.Empty, Propose);

    private static (RealVector Next, History Memory) Propose(FixedPointMap run, RealVector theta, History earlier)
    {
        var mapped = run.Map(theta);
        var residual = mapped - theta;
        var history = earlier.With(mapped, residual);
        if (history.Points.Count < 2)
            return (mapped, history);

        // A saddle is a fixed point too, and lies against the EM step. Going as far the other way leaves it quickly.
        var correction = Correction(run, history);
        var opposesPlainStep = run.Scaled(correction + residual).Dot(run.Scaled(residual)) < 0;
        if (opposesPlainStep)
            correction = -correction - residual;

        for (var share = 1.0; share > SmallestShare; share /= 2)
        {
            var proposal = mapped.Plus(share, correction);
            if (!run.Admits(proposal))
                continue;

            var isNoWorse = run.Objective(proposal) >= run.Objective(theta) - run.Slack;
            return isNoWorse ? (proposal, history.AfterSuccess()) : (mapped, history.AfterFailure());
        }
        return (mapped, history.AfterFailure());
    }

    /// <summary>
    /// θ′ − F(θ). The normal equations are for differences of unit length, to which the ridge is added.
    /// </summary>
    private static RealVector Correction(FixedPointMap run, History history)
    {
        var points = history.Points;
        var m = points.Count - 1;
        var n = points[^1].Residual.Count;
        var scales = run.Scaled(RealVector.Generate(n, _ => 1)).AsSpan();
        var residual = run.Scaled(points[^1].Residual).AsSpan();

        var differences = new double[m * n];
        Span<double> Difference(int j) => differences.AsSpan(j * n, n);
        var lengths = new double[m];
        var gram = new double[m * m];
        var solution = new double[m];
        for (var i = 0; i < m; i++)
        {
            var difference = Difference(i);
            var change = points[i + 1].ResidualChange!.AsSpan();
            for (var value = 0; value < n; value++)
                difference[value] = scales[value] * change[value];

            lengths[i] = Math.Max(Math.Sqrt(Toolkit.FixedOrderSum.Dot(difference, difference)), ShortestLength);
            solution[i] = Toolkit.FixedOrderSum.Dot(difference, residual) / lengths[i];
            gram[i * m + i] = (lengths[i] > ShortestLength ? 1 : 0) + history.Ridge;
            for (var j = 0; j < i; j++)
            {
                gram[i * m + j] = Toolkit.FixedOrderSum.Dot(difference, Difference(j)) / (lengths[i] * lengths[j]);
                gram[j * m + i] = gram[i * m + j];
            }
        }

        // The managed solver gives the same bits whichever provider MathNet is set to. It overwrites its right side.
        ManagedLinearAlgebraProvider.Instance.LUSolve(columnsOfB: 1, gram, m, solution);

        var correction = new double[n];
        for (var j = 0; j < m; j++)
            Toolkit.VectorLoops.AddMultiple(
                correction,
                -solution[j] / lengths[j],
                points[j + 1].MappedChange!.AsSpan()
            );
        return correction;
    }

    /// <summary>F(θ) and F(θ) − θ at one θ, and how each has changed since any θ before.</summary>
    private sealed record Point(
        RealVector Mapped,
        RealVector Residual,
        RealVector? MappedChange,
        RealVector? ResidualChange
    );

    /// <summary>The memory: the latest points from old to new, λ, and whether the last proposal failed.</summary>
    private sealed record History(ValueList<Point> Points, double Ridge, bool JustFailed)
    {
        public static readonly History Empty = new([], FirstRidge, JustFailed: false);

        /// <summary>More differences than there are values could not be independent.</summary>
        public History With(RealVector mapped, RealVector residual)
        {
            Point latest = Points is [.., var last]
                ? new(mapped, residual, mapped - last.Mapped, residual - last.Residual)
                : new(mapped, residual, null, null);
            return this with { Points = Points.LastAnd(Math.Min(Depth, mapped.Count), latest) };
        }

        public History AfterSuccess() =>
            new(Points, Math.Max(Ridge / RidgeShrinkage, SmallestRidge), JustFailed: false);

        public History AfterFailure()
        {
            var ridge = Math.Min(Ridge * RidgeGrowth, LargestRidge);
            return JustFailed ? new([Points[^1]], ridge, JustFailed: false) : new(Points, ridge, JustFailed: true);
        }
    }
}
