using MathNet.Numerics.Distributions;
using Schedule = EmFunctional.EmSchedule<EmFunctional.Models.RegressionParameters, EmFunctional.Moments>;

namespace EmFunctional.Properties;

/// <summary>
/// On a regression with a design for each unit, where the conditional steps depend on each other, and on a t model with
/// ECME steps.
/// </summary>
public class ScheduleAlgebra
{
    private static readonly NormalRegression Regression = Simulated();
    private static readonly MultivariateStudent Student = MultivariateStudent
        .Create(StudentT.Samples(new Seed(2).CreateRandom(), 0, 1, 3).Take(200).ToArray())
        .OrThrow();

    private static Arbitrary<Schedule> Schedules => Generators.Schedule(Regression);

    /// <summary>The parameters and the cost of the first four states.</summary>
    private static IEnumerable<(RegressionParameters, int, int)> Run(Schedule schedule)
    {
        var states = Regression.Iterate(Regression.Start().OrThrow(), schedule).Take(4);
        return states.Select(state => (state.Parameters, state.ESteps, state.MSteps));
    }

    private static bool Same(Schedule a, Schedule b) => Run(a).SequenceEqual(Run(b));

    [Seeded]
    public Property Random_valid_schedules_ascend_to_the_same_fixed_point() =>
        Ascends(Regression).And(Ascends(Student));

    [Seeded]
    public Property Sequencing_is_associative() => Prop.ForAll(Schedules, Schedules, Schedules, (a, b, c) =>
        {
            var left = (a >> b) >> c;
            var right = a >> (b >> c);
            return Same(left, right) && left.ToString() == right.ToString();
        });

    [Seeded]
    public Property Print_and_parse_round_trip() => Prop.ForAll(Schedules, schedule =>
        {
            var parsed = Regression.Steps.Parse(schedule.ToString()).OrThrow();
            return parsed.ToString() == schedule.ToString() && Same(parsed, schedule);
        });

    [Seeded]
    public Property Repeating_is_sequencing() =>
        Prop.ForAll(Schedules, a => Same(a.Repeat(2), a >> a) && Same(a.Repeat(1), a) && Same(a.Every(1), a));

    [Seeded]
    public Property A_second_E_step_is_free() =>
        Prop.ForAll(Schedules, a => Same(Regression.Steps.E >> a, a) && Same(a >> Regression.Steps.E, a));

    [Seeded(500)]
    public Property Any_text_parses_or_locates_its_mistake()
    {
        string[] tokens = ["E", "M", "M1", "M2", "-", "-", "-", "(", ")", "*", "@", "2", " ", "[", "]", ","];
        string[] moreTokens = ["MaximizeQ", "cov", "squarem", "{", "\0"];
        var texts = Gen.Elements(tokens.Concat(moreTokens)).ListOf().Select(string.Concat);

        return Prop.ForAll(texts.ToArbitrary(), text =>
        {
            if (Regression.Steps.Parse(text).TryGet(out var schedule, out var error))
                return Regression.Steps.Parse(schedule.ToString()).OrThrow().ToString() == schedule.ToString();
            return error is EmError.InvalidSchedule { Position: >= 1 } mistake && mistake.Position <= text.Length + 1;
        });
    }

    [Seeded]
    public Property Either_rule_stops_at_the_earlier_and_both_at_the_later() =>
        Prop.ForAll(Gen.Choose(0, 20).ToArbitrary(), Generators.Between(-9, -1), (limit, exponent) =>
        {
            int End(Stop stop) =>
                Linkage.Create([34, 18, 20, 125]).OrThrow().Iterate(0.5).Until(stop).ToFit().Iterations;
            var a = Stop.After(limit);
            var b = Stop.ParameterChange(Pow(10, exponent));
            return End(a | b) == Min(End(a), End(b)) && End(b & a) == Max(End(a), End(b));
        });

    private static Property Ascends<TParams, TStats>(Model<TParams, TStats> model)
    {
        var top = model.Fit().OrThrow();
        return Prop.ForAll(Generators.Schedule(model), schedule =>
        {
            var states = model.Iterate(model.Start().OrThrow(), schedule).Until(Stop.Default).ToArray();
            Assert.Equal(Status.Converged, states[^1].Status);
            Assert.All(states.Skip(1), state =>
                Assert.True(state.LogLikelihood >= states[state.Iteration - 1].LogLikelihood - 1e-10)
            );
            Assert.Equal(top.LogLikelihood.Value, states[^1].LogLikelihood.Value, 1e-8);
            var fromTheTop = model.Iterate(top.Parameters, schedule).ElementAt(2);
            Assert.Equal(top.LogLikelihood.Value, fromTheTop.LogLikelihood.Value, 1e-9);
        });
    }

    private static NormalRegression Simulated()
    {
        var random = new Seed(1).CreateRandom();
        var designs = Enumerable
            .Range(0, 40)
            .Select(_ => RealMatrix.Generate(3, 2, (_, j) => j == 0 ? 1 : random.NextDouble()))
            .ToArray();
        var spread = Covariance.FromMatrix(RealMatrix.Generate(3, 3, (i, j) => Pow(0.7, Abs(i - j)))).OrThrow();
        double[] Responses(RealMatrix design)
        {
            var complete = Draw.Normal(random, design * RealVector.Of(1, 2), spread);
            return [.. complete.Select((y, j) => j > 0 && random.Next(4) == 0 ? double.NaN : y)];
        }

        return NormalRegression.Create(designs.Select(Responses).ToArray(), designs).OrThrow();
    }
}
