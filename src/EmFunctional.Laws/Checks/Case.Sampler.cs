using MathNet.Numerics.Statistics;

namespace EmFunctional;

// The law that tests the sampler against the exact E-step.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>Enough draws for their mean to be nearly normal, and few enough to make in every case.</summary>
    private const int Draws = 300;

    /// <summary>
    /// How many Monte Carlo errors the mean may be off: so many that chance hardly ever fails a model.
    /// </summary>
    private const double MonteCarloErrorsAllowed = 6;

    /// <summary>
    /// Allows for outcomes too rare to have been drawn, which the draws' own spread cannot show. Its unit is the square
    /// root of Q's drop over one difference step.
    /// </summary>
    private const double RareOutcomeAllowance = 0.15;

    /// <summary>
    /// Q is linear in the statistics, so its slope along each axis, averaged over the sampler's draws, must be its
    /// slope after the exact E-step.
    /// </summary>
    private Finding Sampler()
    {
        var parameters = EmMap(model, EmMap(model, NewStart()));
        var exact = model.Estep(parameters).OrThrow().Statistics;
        var local = new LocalGradient<TParams>(model.QFunction(exact, parameters, []), parameters);

        var sampler = model.Pieces.Sampler!;
        var seeds = seed.Split(SeedStream.Sampler);
        var draws = Enumerable.Range(0, Draws).Select(i => sampler(parameters, seeds.Split(i))).ToArray();

        return Finding.First(local.Axes.Select((_, axis) => CompareDraws(draws, exact, local, axis)));
    }

    private Finding CompareDraws(TStats[] draws, TStats exact, LocalGradient<TParams> local, int axis)
    {
        const string Cause = "The sampler draws from another distribution than the E-step takes its expectation under.";

        var step = local.StepSizes[axis];
        var up = local.Move(Differences.AxisStep(local.StepSizes.Length, axis, step)).OrThrow();
        var down = local.Move(Differences.AxisStep(local.StepSizes.Length, axis, -step)).OrThrow();
        double RisePerStep(TStats statistics) => (model.Q(statistics, up) - model.Q(statistics, down)) / 2;

        var (mean, deviation) = draws.Select(RisePerStep).MeanStandardDeviation();
        var expected = RisePerStep(exact);
        var forChance = MonteCarloErrorsAllowed * deviation / Math.Sqrt(Draws);
        var forRareOutcomes = RareOutcomeAllowance * Math.Sqrt(Differences.TargetDrop(local.Value));
        if (Math.Abs(mean - expected) <= forChance + forRareOutcomes)
            return Finding.Fine;

        var what =
            $"In {local.Axes[axis].Name}, Q's slope averages {Number(mean / step)} over {Draws} draws, "
            + $"but is {Number(expected / step)} after the exact E-step.";
        return new Finding.Broken(what, local.FreeCoordinates.Origin, Cause);
    }
}
