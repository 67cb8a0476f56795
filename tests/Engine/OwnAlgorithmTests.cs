namespace EmFunctional.Tests;

/// <summary>Accelerators, rules and steps with a memory, written as a user would.</summary>
public class OwnAlgorithmTests
{
    /// <summary>The maximum of the death notices, from direct maximisation.</summary>
    private const double DeathNoticesMaximum = -1989.9458599;

    private const double LinkageMaximum = 0.626821497871;

    private static readonly Stop FiveQuietSteps = Stop.Scan(
        "five quiet steps",
        memory: 0,
        (quiet, before, after) => after.Objective - before.Objective < 1e-6 ? quiet + 1 : 0,
        quiet => quiet >= 5
    );

    [Fact]
    public void An_accelerator_is_charged_every_pass_and_can_be_used_again()
    {
        var passes = 0;
        var counting = Model
            .Create(
                (MixtureParameters<double> p) =>
                {
                    passes++;
                    return DeathNotices.Estep(p).OrThrow();
                },
                DeathNotices.Mstep
            )
            .WithCoordinates(DeathNotices.Coordinates);
        var run = counting.Iterate(SlowStart, OverRelaxed(counting.Schedule)).Until(Stop.Default);

        var first = run.ToFit();
        var passesOfFirst = passes;
        var second = run.ToFit();

        Near(DeathNoticesMaximum, first.LogLikelihood, 1e-6);
        Assert.Equal(passesOfFirst, first.ESteps);
        Assert.Equal(first, second);
    }

    [Fact]
    public void A_singular_system_in_a_proposal_gives_way_to_the_plain_cycle()
    {
        var singular = RealMatrix.Generate(2, 2, (_, _) => 1);
        var schedule = DeathNotices.Schedule.Accelerate("singular", memory: 0, (_, theta, memory) =>
            (singular.Solve([1, 2])[0] * theta, memory)
        );

        var plain = DeathNotices.Iterate(SlowStart).ElementAt(5);
        var accelerated = DeathNotices.Iterate(SlowStart, schedule).ElementAt(5);

        Assert.Equal(plain.Parameters, accelerated.Parameters);
    }

    [Fact]
    public void An_accelerator_prints_and_nests()
    {
        var nested = OverRelaxed(DeathNotices.Schedule.Squarem()).Anderson();

        var fit = DeathNotices.Fit(SlowStart, nested).Converged();

        Assert.Equal("anderson(over-relaxed(squarem(E-M)))", nested.ToString());
        Near(DeathNoticesMaximum, fit.LogLikelihood, 1e-6);
    }

    [Theory]
    [InlineData(-5)]
    [InlineData(0)]
    [InlineData(1e-9)]
    [InlineData(1e6)]
    [InlineData(double.NaN)]
    public void A_useless_proposal_neither_lowers_the_objective_nor_ends_the_run(double stretch)
    {
        var useless = Rao.Schedule.Accelerate("useless", memory: 0, (run, theta, memory) =>
            (theta + stretch * (run.Map(theta) - theta), memory)
        );

        var fit = Rao.Iterate(0.1, useless).Until(Stop.Default).ToFit();

        Assert.Equal(Status.Converged, fit.Status);
        Near(LinkageMaximum, fit.Parameters, 1e-6);
    }

    [Fact]
    public void Without_the_guard_a_fall_is_accepted()
    {
        var backwards = Rao.Schedule.Accelerate(
            "backwards",
            memory: 0,
            (_, theta, memory) => (0.5 * theta, memory),
            guardAscent: false
        );

        var states = Rao.Iterate(0.5, backwards).Take(2).ToArray();

        Assert.Null(states[1].Failure);
        Assert.Equal(0.25, states[1].Parameters);
    }

    [Fact]
    public void The_map_gives_the_textbook_iterate_objective_and_score()
    {
        var inspect = Rao.Schedule.Accelerate("inspect", memory: 0, (run, theta, memory) =>
        {
            Near(0.608247423, run.Map(theta)[0], 1e-9);
            Near(67.3841021 - 64.6297445, run.Objective([LinkageMaximum]) - run.Objective(theta), 1e-6);
            Near(34 / 0.5 - 38 / 0.5 + 125 / 2.5, run.Score(theta)[0], 1e-6);
            Assert.False(run.Admits([1.5]));
            Assert.Equal(double.NegativeInfinity, run.Objective([1.5]));
            return (RealVector.Of(LinkageMaximum), memory);
        });

        var next = Rao.Iterate(0.5, inspect).ElementAt(1);

        // One pass at the start and one at the proposal. The point out of bounds cost none.
        Assert.Equal(LinkageMaximum, next.Parameters);
        Assert.Equal(2, next.ESteps);
    }

    [Fact]
    public void The_library_accelerators_need_nothing_but_public_pieces()
    {
        var plain = DeathNotices.Schedule;
        Fit<MixtureParameters<double>> FitBy(
            EmSchedule<MixtureParameters<double>, LatentStatistics> schedule,
            Stop stop
        ) => DeathNotices.Iterate(SlowStart, schedule).Until(stop).ToFit();
        var ownRule = ConvergenceRules.Converged("own", tolerance: 1e-10);

        Assert.Equal(FitBy(plain.Squarem(), Stop.Converged()), FitBy(SquaremMethod.Around(plain), ownRule));
        Assert.Equal(FitBy(plain.Anderson(), Stop.Converged()), FitBy(AndersonMethod.Around(plain), ownRule));
        Assert.Equal(FitBy(plain.QuasiNewton(), Stop.Converged()), FitBy(QuasiNewtonMethod.Around(plain), ownRule));
    }

    [Fact]
    public void A_rule_starts_afresh_in_each_run()
    {
        // The gains of iterations 1 to 5 are about 2.7, 0.06, 1e-3, 2e-5 and 4e-7, so the fifth quiet one is the ninth.
        var run = Rao.Iterate(0.5).Until(FiveQuietSteps | Stop.After(100));

        Assert.Equal(9, run.ToFit().Iterations);
        Assert.Equal(9, run.ToFit().Iterations);
        Assert.Equal("five quiet steps | after 100", (FiveQuietSteps | Stop.After(100)).ToString());
    }

    [Fact]
    public void A_rule_for_other_parameters_is_refused_before_the_run()
    {
        var wrong = Stop.When<RealVector>(state => state.Parameters[0] > 0) | Stop.After(5);

        Assert.Contains("RealVector", Assert.Throws<EmException>(() => Rao.Iterate(0.5).Until(wrong)).Message);
        Assert.Throws<EmException>(() => Rao.Iterate(0.5).Take(3).Until(wrong));
        Assert.Contains("RealVector", Failure(Rao.Fit(0.5, stop: wrong)).Message);
    }

    [Fact]
    public void A_step_remembers_within_a_run_only()
    {
        var halving = ThreeLambdas.Steps.Update(
            "Halving",
            memory: 0.1,
            (_, lambda, step) => (lambda + step, step / 2),
            updates: [],
            StepKind.Unguarded
        );
        var run = ThreeLambdas.Iterate(0.1, ThreeLambdas.Steps.E >> halving).Take(4).Select(state => state.Parameters);

        Near([0.1, 0.2, 0.25, 0.275], run, 1e-15);
        Near([0.1, 0.2, 0.25, 0.275], run, 1e-15);
    }

    [Fact]
    public void Incremental_em_keeps_each_batch_and_reaches_the_maximum()
    {
        // The 125 animals of the split cell are two batches, and each step refreshes the expected count of one.
        double[] sizes = [60, 65];
        var refresh = ThreeLambdas.Steps.Expect(
            "Refresh",
            memory: (Next: 0, Counts: RealVector.Of(0, 0)),
            (lambda, memory) =>
            {
                var counts = RealVector.Generate(2, batch =>
                    batch == memory.Next ? sizes[batch] * lambda / (lambda + 2) : memory.Counts[batch]
                );
                return (counts.Sum(), (1 - memory.Next, counts));
            },
            passes: 0.5
        );

        var fit = ThreeLambdas.Fit(0.5, (refresh >> ThreeLambdas.Steps.M).Repeat(2)).Converged();

        Near(LinkageMaximum, fit.Parameters, 1e-6);
    }

    private static EmSchedule<TParams, TStats> OverRelaxed<TParams, TStats>(EmSchedule<TParams, TStats> inner) =>
        inner.Accelerate("over-relaxed", memory: 1.0, (run, theta, rate) =>
        {
            var plain = run.Map(theta);
            var bold = theta + rate * (plain - theta);
            return run.Objective(bold) >= run.Objective(theta) ? (bold, 1.1 * rate) : (plain, 1.0);
        });
}
