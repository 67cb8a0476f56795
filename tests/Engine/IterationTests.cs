using System.Runtime.CompilerServices;

namespace EmFunctional.Tests;

public class IterationTests
{
    [Fact]
    public void Taking_n_states_makes_n_passes_and_one_fewer_updates()
    {
        var passes = 0;
        var updates = 0;

        Expectation<double> Estep(double x)
        {
            passes++;
            return Expectation.Of(x, -x);
        }

        double Mstep(double x, double current)
        {
            updates++;
            return x / 2;
        }

        var states = Model.Create<double, double>(Estep, Mstep).Iterate(1);
        Assert.Equal(0, passes);

        var taken = states.Take(5).ToArray();

        Assert.Equal((5, 4), (passes, updates));
        Assert.Equal(
            [(0, 1, 0), (1, 2, 1), (2, 3, 2), (3, 4, 3), (4, 5, 4)],
            taken.Select(state => (state.Iteration, state.ESteps, state.MSteps))
        );
    }

    [Fact]
    public void Enumerating_twice_gives_the_same_bits()
    {
        var states = DeathNotices.Iterate(SlowStart, DeathNotices.Schedule.Accelerate()).Until(Stop.Default);
        Assert.Equal(states.ToArray(), states.ToArray());
    }

    [Fact]
    public void Old_states_and_statistics_can_be_collected()
    {
        var statistics = new List<WeakReference>();
        var model = Model.Create(
            estep: (double x) => Tracked(new[] { x }, statistics),
            mstep: (s, _) => s[0] / 2,
            logLikelihood: x => -x
        );
        using var states = model.Iterate(1).GetEnumerator();
        var first = FirstOfFive(states);

        GC.Collect();

        Assert.False(first.IsAlive);
        Assert.Equal([false, false, false], statistics.Take(3).Select(reference => reference.IsAlive));
    }

    [Fact]
    public void A_model_with_no_likelihood_iterates_and_converges()
    {
        var model = Model.Create(
            estep: (double lambda) => 125 * lambda / (lambda + 2),
            mstep: (x4, _) => (34 + x4) / (72 + x4)
        );

        var fit = model.Fit(0.5).Converged();

        Near(0.626821497871, fit.Parameters, 1e-10);
        Assert.Null(fit.LogLikelihood);
    }

    [Theory]
    [InlineData(-9.5, Status.Decreased, 1)]
    [InlineData(-9.000000000000004, Status.Converged, 2)]
    [InlineData(NaN, Status.NonFinite, 1)]
    public void A_fall_is_not_convergence_unless_it_is_rounding(double third, Status status, int last)
    {
        double[] scores = [-10, -9, third];
        var model = Model.Create(estep: (int t) => t, mstep: (t, _) => t + 1, logLikelihood: t => scores[t]);

        var fit = model.Iterate(0).Until(Stop.LikelihoodChange(0.9)).ToFit();

        Assert.Equal((status, last, scores[last]), (fit.Status, fit.Parameters, fit.LogLikelihood.Value));
    }

    [Fact]
    public void A_NaN_ends_a_model_with_no_likelihood()
    {
        var model = Model.Create(estep: (double x) => x, mstep: (x, _) => Log(x));
        Assert.Equal(Status.NonFinite, model.Fit(2.0).OrThrow().Status);
    }

    [Fact]
    public void A_failing_M_step_keeps_the_last_good_state()
    {
        var tooFar = new EmError.Degenerate("Too far.") { Component = 2 };
        var model = Model.Create(estep: (double x) => x, mstep: (x, _) => x > 2 ? tooFar : x + 1);

        var fit = model.Fit(1.0).OrThrow();

        Assert.Equal((Status.Degenerate, 3.0), (fit.Status, fit.Parameters));
        Assert.Equal(2, Assert.IsType<EmError.Degenerate>(fit.Failure).Component);
        Assert.IsType<EmError.NotConverged>(Failure(fit.RequireConverged()));
    }

    [Fact]
    public void Cancellation_keeps_the_last_good_state()
    {
        using var source = new CancellationTokenSource();
        void CancelAtThree(State<double> state)
        {
            if (state.Iteration == 3)
                source.Cancel();
        }

        var fit = Rao.Fit(0.5, Rao.Schedule, observe: CancelAtThree, cancellation: source.Token).OrThrow();

        Assert.Equal((Status.Cancelled, 3), (fit.Status, fit.Iterations));
        Near(0.626488879, fit.Parameters, 1e-9);
    }

    [Fact]
    public void Misuse_throws_at_the_call()
    {
        var bare = Model.Create(estep: (string text) => text, mstep: (text, _) => text);
        string Refusal(Stop stop) => Assert.Throws<EmException>(() => bare.Iterate("").Until(stop)).Message;

        Assert.Contains("log-likelihood", Refusal(Stop.LikelihoodChange(1)));
        Assert.Contains("WithCoordinates", Refusal(Stop.ParameterChange(1)));
        Assert.Throws<ArgumentException>(() => Rao.Iterate(0.5).ToFit());
        Assert.Throws<ArgumentOutOfRangeException>(() => Stop.ParameterChange(-1));
        Assert.Equal(Piece.Starts, Assert.IsType<EmError.MissingPiece>(Failure(ThreeLambdas.Fit())).Piece);
    }

    [Fact]
    public void Multiple_starts_keep_each_outcome_and_pass_over_a_degenerate_one()
    {
        var values = Column(-3, -2.5, -2, -1, 0, 1, 2.2, 2.9, 3.3, 4, 4, 4);
        var model = Mixture.Create(values, Family.Normal(), 2).OrThrow();
        var collapsing = new MixtureParameters<NormalParameters>([0.5, 0.5], [new(0, 4), new(4, 0.01)]);
        var sound = new MixtureParameters<NormalParameters>([0.5, 0.5], [new(-1, 2), new(3, 1)]);

        var fit = model.Fit([collapsing, sound], model.Schedule).Converged();

        Assert.Equal([Status.Degenerate, Status.Converged], fit.Starts.Select(start => start.Status));
        Assert.True(fit.Starts[0].LogLikelihood > fit.LogLikelihood);
    }

    [Fact]
    public void Every_pass_of_every_start_is_counted()
    {
        var passes = 0;
        var counted = Model
            .Create(
                estep: (MixtureParameters<double> p) =>
                {
                    passes++;
                    return DeathNotices.Estep(p).OrThrow() with { Rounding = 1e-13 };
                },
                mstep: DeathNotices.Mstep
            )
            .WithCoordinates(DeathNotices.Coordinates)
            .WithQ(DeathNotices.Q)
            .WithStarts(DeathNotices.Start, 4);
        string[] schedules =
        [
            "squarem(E-M)",
            "anderson(E-M)",
            "quasinewton(E-M)",
            "Newton",
            "E-M-MaximizeLikelihood[weight]",
        ];

        foreach (var schedule in schedules)
        {
            passes = 0;
            var fit = counted.Fit(counted.Steps.Parse(schedule).OrThrow()).Converged();
            Assert.Equal(passes, fit.ESteps);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference FirstOfFive(IEnumerator<State<double>> states)
    {
        states.MoveNext();
        var first = new WeakReference(states.Current);
        for (var i = 0; i < 4; i++)
            states.MoveNext();
        return first;
    }

    private static T Tracked<T>(T value, List<WeakReference> references)
    {
        references.Add(new(value));
        return value;
    }
}
