namespace EmFunctional.Tests;

public class ScheduleTests
{
    private static readonly NormalRegression Regression = Airquality;
    private static readonly Steps<RegressionParameters, Moments> Steps = Regression.Steps;
    private static readonly RegressionParameters Start = Regression.Start().OrThrow();

    private static string Names(EmSchedule<RegressionParameters, Moments> schedule, int iterations)
    {
        var trace = Regression.Trace(Start, schedule).TakeWhile(step => step.Iteration <= iterations);
        var cycles = trace.GroupBy(step => step.Iteration, step => step.Name);
        return string.Join(" | ", cycles.Select(names => string.Join(' ', names)));
    }

    [Theory]
    [InlineData("E-M1-M2", 11, 20)]
    [InlineData("E-M1-E-M2", 21, 20)]
    [InlineData("E-M1-M2-M1-M2", 11, 40)]
    [InlineData("E-(M1-M2)*2", 11, 40)]
    [InlineData("E-E-M1-M2-E", 11, 20)]
    public void Ten_cycles_spend(string text, int eSteps, int mSteps)
    {
        var tenth = Regression.Iterate(Start, Steps.Parse(text).OrThrow()).ElementAt(10);
        Assert.Equal((eSteps, mSteps), (tenth.ESteps, tenth.MSteps));
    }

    [Fact]
    public void Combinators_run_what_they_print()
    {
        var e = Steps.E;
        var m1 = Steps.Coefficients;
        var m2 = Steps.Covariance;

        Assert.Equal("E-M1-E-M2", (e >> m1 >> e >> m2).ToString());
        Assert.Equal("E M1 | E M1 M2 | E M1 | E M1 M2", Names(e >> m1 >> m2.Every(2), 4));
        Assert.Equal("E M1 M2 M1 M2", Names(e >> (m1 >> m2).RepeatUntil(Stop.ParameterChange(1e-9)), 1));
        Assert.Equal("E M1 | E M1 | E M | E M", Names((e >> m1).SwitchWhen(Stop.After(2), e >> Steps.M), 4));
        Assert.Equal("E Mine M2", Names(e >> Steps.Update("Mine", (_, p) => p, ["beta"], StepKind.Raise) >> m2, 1));
    }

    [Theory]
    [InlineData("E-M1-M2@7")]
    [InlineData("E-MaximizeQ")]
    [InlineData("E-EmGradient")]
    [InlineData("E-M1-EmGradient[cov]")]
    [InlineData("E-M2-MaximizeLikelihood[beta]")]
    [InlineData("Newton")]
    [InlineData("FisherScoring")]
    [InlineData("anderson(E-M1-E-M2)")]
    [InlineData("squarem(E-M1-M2@2)")]
    [InlineData("quasinewton(E-(M1-M2)*2)")]
    public void Every_schedule_reaches_the_maximum(string text) =>
        Near(-1374.9520953, Regression.Fit(Steps.Parse(text).OrThrow()).Converged().LogLikelihood, 1e-6);

    [Theory]
    [InlineData("", 1, "expected the name")]
    [InlineData("E-M3", 3, "there is no step M3")]
    [InlineData("E--M1", 3, "expected the name")]
    [InlineData("E-(M1-M2", 3, "never closed")]
    [InlineData("E-M1)", 5, "closes nothing")]
    [InlineData("E M1", 3, "between steps")]
    [InlineData("E-M1*0", 6, "count")]
    [InlineData("E-M1*99999999999", 6, "count")]
    [InlineData("(E-M)*1000*1000", 11, "at most 100000 steps")]
    [InlineData("fast(E-M)", 1, "squarem")]
    [InlineData("((((((((((((((((((E))))))))))))))))))", 17, "nest")]
    public void A_mistake_is_located(string text, int position, string cause)
    {
        var error = Assert.IsType<EmError.InvalidSchedule>(Failure(Steps.Parse(text)));
        Assert.Equal(position, error.Position);
        Assert.Contains(cause, error.Message);
    }

    [Fact]
    public void Long_text_is_refused()
    {
        var text = string.Concat(Enumerable.Repeat("E-", 600)) + "M";
        Assert.Contains("1000 characters", Failure(Steps.Parse(text)).Message);
    }

    [Theory]
    [InlineData("E-MaximizeLikelihood[beta]-M2")]
    [InlineData("E-(M2-MaximizeLikelihood[beta])*2")]
    [InlineData("E-MaximizeLikelihood[beta]-E@2-M2")]
    public void A_Q_step_after_an_ECME_step_is_refused(string text)
    {
        var schedule = Steps.Parse(text).OrThrow();
        Assert.Contains("Put E before M2", Failure(Regression.Fit(schedule)).Message);
        Assert.Throws<EmException>(() => Regression.Iterate(Start, schedule));
    }

    [Fact]
    public void A_block_that_is_never_updated_is_reported_unless_it_is_held()
    {
        var partial = Steps.E >> Steps.Coefficients;
        Assert.Contains("never updates cov[Ozone,Ozone]", Failure(Regression.Fit(partial)).Message);
        Assert.Contains("never updates", Regression.Iterate(Start, partial).Take(3).ToFit().Warnings[0].Message);
        Assert.Equal(Start.Covariance, Regression.Holding("cov").Fit(Start, partial).Converged().Parameters.Covariance);
    }

    [Fact]
    public void Q_alone_makes_a_model()
    {
        var model = Model
            .Create(estep: (double lambda) => 125 * lambda / (lambda + 2))
            .WithQ((x4, lambda) => (34 + x4) * Log(lambda) + 38 * Log(1 - lambda))
            .WithCoordinates(Coordinates.Scalar("lambda", Constraint.Probability));
        Near([0.5, 0.608247423, 0.624321050], model.Iterate(0.5).Take(3).Select(state => state.Parameters), 1e-9);
    }

    [Fact]
    public void The_methods_that_EM_is_compared_with_reach_the_t_maximum()
    {
        var model = MultivariateStudent.Create(Read("sp500"), 5).OrThrow();
        var steps = model.Steps;
        var schedules = new[]
        {
            steps.Newton(),
            steps.FisherScoring(),
            steps.GradientAscent(),
            steps.CoordinateAscent(),
            steps.E >> steps.Expanded,
        };

        Assert.All(schedules, schedule =>
        {
            var fit = model.Fit(new StudentParameters(1, 4, 5), schedule).Converged();
            Near([0.054352712243, 0.50333309414], model.Coordinates.Values(fit.Parameters), 1e-6);
        });
    }

    [Fact]
    public void A_step_names_the_piece_that_it_lacks()
    {
        var steps = ThreeLambdas.Steps;
        Assert.Contains("WithQ", Failure(ThreeLambdas.Fit(0.5, steps.E >> steps.EmGradient())).Message);
        Assert.Contains("WithExpectedInformation", Failure(ThreeLambdas.Fit(0.5, steps.FisherScoring())).Message);
    }
}
