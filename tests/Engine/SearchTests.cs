namespace EmFunctional.Tests;

/// <summary>The pieces by which a model looks for a higher maximum than its starts have.</summary>
public class SearchTests
{
    /// <summary>
    /// A maximum at each whole number from 0 to 9, and the highest at 7. The M-step goes half way to the nearest.
    /// </summary>
    private static Model<double, double> Hills =>
        Model.Create(
            estep: (double x) => Round(x),
            mstep: (top, x) => (top + x) / 2,
            logLikelihood: x => -Abs(Round(x) - 7) - Pow(x - Round(x), 2)
        );

    [Fact]
    public void Moves_go_on_from_the_best_start_until_none_improves()
    {
        var fromStarts = Hills.WithStarts((index, _) => index + 0.2, count: 3);
        var withMoves = fromStarts.WithMoves((x, _) => [x - 1.1, x + 1.1]);

        Near(2, fromStarts.Fit().Converged().Parameters, 1e-3);
        Near(7, withMoves.Fit().Converged().Parameters, 1e-3);
    }

    [Fact]
    public void Moves_from_a_lower_start_can_end_higher()
    {
        var model = Hills.WithStarts((index, _) => index + 0.2, count: 3);
        static IEnumerable<double> OnlyFromOne(double x, Seed seed) => Round(x) == 1 ? [7.2] : [];

        Near(2, model.WithMoves(OnlyFromOne).Fit().Converged().Parameters, 1e-3);
        Near(7, model.WithMoves(OnlyFromOne, origins: 2).Fit().Converged().Parameters, 1e-3);
    }

    [Fact]
    public void After_the_moves_of_a_pilot_come_those_on_all_the_data()
    {
        var fromStarts = Hills.WithStarts((index, _) => index + 0.2, count: 3);
        var pilot = fromStarts.WithMoves((x, _) => Round(x) == 2 ? [4.2] : []);
        var onPilot = Hills.WithStarts((index, _) => index + 0.2, count: 3, _ => pilot);

        var moved = onPilot.WithMoves((x, _) => Round(x) == 4 ? [7.2] : []).Fit().Converged();
        var unmoved = Hills
            .WithStarts((_, _) => 0, count: 3, _ => fromStarts)
            .WithMoves((_, _) => [1.2])
            .Fit()
            .Converged();
        var movedLate = Hills
            .WithStarts((_, _) => 0, count: 3, _ => fromStarts)
            .WithMoves((_, _) => [7.2])
            .Fit()
            .Converged();

        Near(7, moved.Parameters, 1e-3);
        Near(2, unmoved.Parameters, 1e-3);
        Assert.Equal((1, 0), (unmoved.StartsAtBest, movedLate.StartsAtBest));
    }

    [Fact]
    public void A_move_on_all_the_data_that_collapses_late_does_not_cost_the_fit()
    {
        // From 100 on it climbs for longer than a short run lasts, and then fails.
        var model = Model.Create<double, double>(
            estep: x => x,
            mstep: (x, _) =>
                x < 100 ? (x + 1) / 2
                : x < 160 ? x + 1
                : new EmError.Degenerate("It collapsed."),
            logLikelihood: x => x < 100 ? -Pow(x - 1, 2) : x
        );
        var pilot = model.WithStarts((index, _) => index, count: 2);

        var fit = pilot
            .WithStarts((index, _) => index, count: 2, _ => pilot)
            .WithMoves((x, _) => x < 100 ? [100] : [])
            .Fit(model.Schedule);

        Near(1, fit.Converged().Parameters, 1e-3);
    }

    [Fact]
    public void A_run_is_given_up_only_when_the_level_is_out_of_its_reach()
    {
        var hopeless = Hills.Fit(2.4, Hills.Schedule, Stop.Default | Stop.OutOfReach(0)).OrThrow();
        var hopeful = Hills.Fit(7.4, Hills.Schedule, Stop.Default | Stop.OutOfReach(0)).OrThrow();

        Assert.Equal(Status.Abandoned, hopeless.Status);
        Assert.Equal(2, hopeless.Iterations);
        Assert.True(hopeful.Converged);
    }
}
