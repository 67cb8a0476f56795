namespace EmFunctional.Models;

/// <summary>
/// The M-step of normal components whose covariances are partly shared, made of <see cref="CovarianceSteps"/>. Under a
/// normal-inverse-Wishart prior on each component, Ψ and the mean's prior add to its scatter, and ν + d + 2 to its
/// weight. The steps are otherwise the same.
/// </summary>
/// <param name="form">What the components share.</param>
/// <param name="floor">The least variances, if there are any.</param>
/// <param name="columns">The data's names.</param>
/// <param name="inputs">The statistics, the prior, and the words for messages.</param>
internal sealed class PartlySharedEstimator(
    CovarianceForm form,
    VarianceFloor? floor,
    ValueList<string> columns,
    StepInputs inputs
)
{
    /// <summary>
    /// The rounds of conditional steps in one M-step that has no closed form. Each M-step goes on from the last, so
    /// more would mostly refine an answer that the next E-step changes. A set number keeps the step smooth.
    /// </summary>
    private const int Rounds = 3;

    /// <summary>The rounds for a start, which has no earlier answer to go on from.</summary>
    private const int RoundsFromSpheres = 10;

    private readonly NormalInverseWishartPrior? prior = inputs.Prior as NormalInverseWishartPrior;

    /// <summary>The means, and then covariances that are at least as good as any current ones.</summary>
    public Either<EmError, ValueList<NormalParameters>> Estimate(ValueList<NormalParameters>? current)
    {
        var means = Means();
        var scatters = Scatters(means);
        var rounds = current is null ? RoundsFromSpheres : Rounds;
        var ellipsoids = current is null ? Ellipsoids.Spheres(form, scatters) : EllipsoidsOf(current);

        if (floor is not null && form.IgnoresUnits)
            ellipsoids = ImproveInUnitsOf(floor, ellipsoids, scatters, rounds);
        else
            Improve(ellipsoids, scatters, rounds, floor?.Variances[0]);

        return ToComponents(means, ellipsoids.LongestAxisFirst().ToParts(), scatters);
    }

    /// <summary>One conditional step about the current means.</summary>
    /// <param name="current">The components.</param>
    /// <param name="step">The step.</param>
    /// <param name="merge">The old parts and the new → the old ones, with only what the step is for replaced.</param>
    public Either<EmError, ValueList<NormalParameters>> Update(
        ValueList<NormalParameters> current,
        Action<CovarianceSteps> step,
        Func<PrincipalAxes, PrincipalAxes, PrincipalAxes> merge
    )
    {
        RealVector[] means = [.. current.Select(component => component.Mean)];
        var scatters = Scatters(means);
        var before = Ellipsoids.Decompose(form, current);

        var ellipsoids = Ellipsoids.Of(form, before);
        step(new(ellipsoids, Counts(), scatters));
        return ToComponents(means, [.. before.Zip(ellipsoids.ToParts(), merge)], scatters);
    }

    /// <summary>The axes are sorted, so that the step depends on the matrices and not on their coordinates.</summary>
    private Ellipsoids EllipsoidsOf(ValueList<NormalParameters> components) =>
        Ellipsoids.Of(form, Ellipsoids.Decompose(form, components)).LongestAxisFirst();

    private void Improve(Ellipsoids ellipsoids, RealMatrix[] scatters, int rounds, double? leastVariance)
    {
        var steps = new CovarianceSteps(ellipsoids, Counts(), scatters);
        for (var round = 0; round < (form.HasClosedForm ? 1 : rounds); round++)
        {
            // A component's own axes depend on its scatter alone, so they are found once.
            if (round == 0 || form.Orientation == Sharing.Equal)
                steps.UpdateOrientations();

            if (leastVariance is { } least)
            {
                steps.UpdateVariancesAbove(least);
                continue;
            }
            steps.UpdateShapes();
            steps.UpdateVolumes();
        }
    }

    /// <summary>In units of each column's floor, the floor is one along every axis.</summary>
    private Ellipsoids ImproveInUnitsOf(VarianceFloor units, Ellipsoids start, RealMatrix[] scatters, int rounds)
    {
        var scaled = Ellipsoids.FromMatrices(form, Array.ConvertAll(start.ToMatrices(), units.ToUnits));
        Improve(scaled, Array.ConvertAll(scatters, units.ToUnits), rounds, leastVariance: 1);
        return Ellipsoids.FromMatrices(form, Array.ConvertAll(scaled.ToMatrices(), units.FromUnits));
    }

    private Moments Shrunk(Moments moments) => prior?.Shrink(moments) ?? moments;

    private RealVector[] Means() => [.. inputs.Moments.Select(own => Shrunk(own).Mean)];

    private double[] Counts()
    {
        var fromPrior = prior is null ? 0 : prior.DegreesOfFreedom + columns.Count + 2;
        return [.. inputs.Moments.Select(own => own.Weight + fromPrior)];
    }

    private RealMatrix[] Scatters(RealVector[] means)
    {
        var ofRows = inputs.Moments.Select((own, k) => Shrunk(own).ScatterAbout(means[k]));
        return [.. ofRows.Select(scatter => prior is null ? scatter : scatter + prior.Scale.Matrix)];
    }

    private Either<EmError, ValueList<NormalParameters>> ToComponents(
        RealVector[] means,
        PrincipalAxes[] parts,
        RealMatrix[] scatters
    )
    {
        Either<EmError, NormalParameters> Component(PrincipalAxes own, int k) =>
            own.About(means[k], columns).MapLeft(error => Components.Collapsed(error, k, inputs.Noun));

        return parts.Select(Component).Collect().MapLeft(error => CauseInScatters(means, scatters) ?? error);
    }

    /// <summary>
    /// A collapse spreads through the shared parts to every component. It comes from the one that has no spread in
    /// some direction, and of several such, from that with the fewest rows.
    /// </summary>
    private EmError? CauseInScatters(RealVector[] means, RealMatrix[] scatters)
    {
        var counts = Counts();
        foreach (var k in Enumerable.Range(0, counts.Length).OrderBy(k => counts[k]))
        {
            var relevant = form.IsDiagonal ? RealMatrix.FromDiagonal(scatters[k].Diagonal()) : scatters[k];
            if (!Formulas.CheckedCovariance(relevant / counts[k], means[k], columns).TryGet(out _, out var cause))
                return Components.Collapsed(cause, k, inputs.Noun);
        }
        return null;
    }
}
