using System.Globalization;

namespace EmFunctional.Tests;

public class ComparisonTests
{
    /// <summary>x → x/2 with no objective, whose k-th step from 1 has the length 2⁻ᵏ.</summary>
    private static Model<double, double> Halving => Model.Create(estep: (double x) => x, mstep: (x, _) => x / 2);

    /// <summary>Goes halfway to −1 or 1, whose heights are −1 and 0. Above 5 it is higher, and fails.</summary>
    private static Model<double, double> TwoPeaks =>
        Model.Create(
            estep: (double x) => x,
            mstep: (x, _) => x > 5 ? NaN : (x + Sign(x)) / 2,
            logLikelihood: x => x > 5 ? x : Min(CopySign(1, x), 0) - Pow(Abs(x) - 1, 2)
        );

    [Fact]
    public void Plain_EM_on_the_death_notices_takes_2909_maps_and_leaves_a_short_curve()
    {
        var model = DeathNotices;
        RealVector previous = [0, 0, 0];
        bool StepIsShort(State<MixtureParameters<double>> state)
        {
            RealVector free = [state.Parameters.Weights[0], .. state.Parameters.Components];
            var step = free - previous;
            previous = free;
            return Sqrt(step.Dot(step)) < 1e-8;
        }

        var rule = Stop.When<MixtureParameters<double>>(StepIsShort);
        var rows = model.Compare([model.Schedule, model.Schedule.Squarem()], [SlowStart], rule).Rows;

        // One more pass scores the last iterate.
        var plain = rows[0].Runs[0];
        Assert.Equal((2909, 2910.0), (plain.Fit.Iterations, rows[0].Passes));
        Assert.Equal((1, 2910), (plain.Curve[0].Passes, plain.Curve[^1].Passes));
        Assert.InRange(plain.Curve.Count, 100, 300);
        Assert.InRange(rows[1].Passes.Value, 1, 291);
        Assert.All(rows, row => Assert.Equal(1, row.ShareReached));
    }

    [Fact]
    public void A_run_is_that_of_Iterate_with_the_same_seed()
    {
        var random = Rao.Steps.Impute >> Rao.Steps.M;

        var runs = Rao.Compare([random], starts: 2, Stop.After(30), seed: 7).Rows[0].Runs;

        var alone = Rao.Iterate(Rao.Start(1, 7).OrThrow(), random, 7).Until(Stop.After(30)).ToFit();
        Assert.Equal((alone.Parameters, alone.ESteps), (runs[1].Fit.Parameters, runs[1].Fit.ESteps));
    }

    [Fact]
    public void A_lower_maximum_does_not_reach_and_a_breakdown_does_not_set_the_best()
    {
        var row = TwoPeaks.Compare([TwoPeaks.Schedule], [0.5, -0.5, 3, 9]).Rows[0];

        Near(0, row.BestObjective, 1e-9);
        Assert.Equal([true, false, true, false], row.Runs.Select(run => run.Reached));
        Assert.Equal((0.5, 3, 1), (row.ShareReached, row.ConvergedRuns, row.FailedRuns));
        Near([0.25, 0.0625], row.Runs[0].Curve.Take(2).Select(point => point.Distance), 1e-9);
        Near(1, row.Runs[1].Curve[^1].Distance, 1e-9);
    }

    [Fact]
    public void Time_is_the_median_by_the_callers_clock()
    {
        var readings = new Queue<int>([0, 1, 10, 12, 20, 29]);
        TimeSpan Clock() => TimeSpan.FromSeconds(readings.Dequeue());

        var timed = Halving.Compare([Halving.Schedule], [1, 2, 3], Stop.After(4), clock: Clock);

        Assert.Equal([1, 2, 9], timed.Rows[0].Runs.Select(run => run.Time.Value.TotalSeconds));
        Assert.Equal("schedule,passes,seconds,reached,converged,failures,reason\nE-M,4,2,0,0,0,\n", timed.ToCsv());
    }

    [Fact]
    public void Without_an_objective_the_curve_is_the_step_and_converging_is_reaching()
    {
        var rule = Stop.ParameterChange(0.1) | Stop.After(6);

        var comparison = Halving.Compare([Halving.Schedule], [1, 1000], rule);

        Assert.Equal([(1, 0.5), (2, 0.25), (3, 0.125), (4, 0.0625)], comparison.Rows[0].Runs[0].Curve);
        Assert.Equal(
            "schedule  passes  reached  converged  failures\nE-M            5      50%          1         0",
            comparison.ToString()
        );
    }

    [Fact]
    public void A_refused_schedule_is_a_row_that_says_why()
    {
        var model = Airquality;

        var comparison = model.Compare([model.Schedule, model.Steps.Parse("E-M1").OrThrow()]);

        var refused = comparison.Rows[1];
        Assert.Equal(1, comparison.Rows[0].ShareReached);
        Assert.Equal(1, refused.FailedRuns);
        Assert.Null(refused.Passes);
        Assert.Contains("never updates", comparison.ToString().Split('\n')[2]);
    }

    [Fact]
    public void With_no_run_at_all_there_is_still_a_table()
    {
        var comparison = Halving.Compare([Halving.Schedule], starts: 2);

        Assert.Equal(Piece.Starts, Assert.IsType<EmError.MissingPiece>(comparison.Rows[0].Failure).Piece);
        Assert.Contains("\nE-M,,0,0,2,\"", comparison.ToCsv());
    }

    [Fact]
    public void Cancelling_keeps_the_finished_runs()
    {
        using var source = new CancellationTokenSource();
        bool CancelOnSecondStart(State<double> state)
        {
            if (state.Parameters == 3)
                source.Cancel();
            return false;
        }

        var rule = Stop.Default | Stop.When<double>(CancelOnSecondStart);
        var row = TwoPeaks.Compare([TwoPeaks.Schedule], [0.5, 3, 2], rule, cancellation: source.Token).Rows[0];

        Assert.Equal([Status.Converged, Status.Cancelled, null], row.Runs.Select(run => run.Fit?.Status));
        Assert.Equal((0, row.Runs[0].Fit.ESteps), (row.FailedRuns, row.Passes));
        Assert.IsType<EmError.Cancelled>(row.Failure);
    }

    [Fact]
    public void Names_are_escaped_and_numbers_ignore_the_culture()
    {
        var never = Stop.When<double>(_ => false, name: "<b> & \"c\",\u0001");
        var odd = TwoPeaks.Schedule.SwitchWhen(never, TwoPeaks.Schedule);
        var comparison = TwoPeaks.Compare([TwoPeaks.Schedule, odd], [0.5, -0.5, 9], Stop.After(5));
        string[] Exports() => [comparison.ToString(), comparison.ToCsv()];

        var usual = CultureInfo.CurrentCulture;
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        commas.NumberFormat.NumberDecimalSeparator = ",";
        CultureInfo.CurrentCulture = commas;
        var underCommas = Exports();
        CultureInfo.CurrentCulture = usual;

        Assert.Equal(Exports(), underCommas);

        Assert.Contains("<b> & \"\"c\"\",", comparison.ToCsv());
    }

    [Fact]
    public void Nothing_to_compare_is_a_misuse()
    {
        Assert.Throws<ArgumentException>(() => Halving.Compare([], [1.0]));
        Assert.Throws<ArgumentException>(() => Halving.Compare([Halving.Schedule], []));
        Assert.Throws<ArgumentOutOfRangeException>(() => Halving.Compare([Halving.Schedule], starts: 0));
    }
}
