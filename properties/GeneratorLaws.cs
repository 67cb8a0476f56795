namespace EmFunctional.Properties;

public class GeneratorLaws
{
    /// <summary>Follows the last of the shrinks, the mildest, to its end.</summary>
    private static T Smallest<T>(Arbitrary<T> arbitrary, T value, int budget = 500)
    {
        Assert.True(budget > 0, "Shrinking does not end.");
        var shrinks = arbitrary.Shrinker(value).ToArray();
        return shrinks.Length == 0 ? value : Smallest(arbitrary, shrinks[^1], budget - 1);
    }

    [Seeded]
    public Property Simplexes_shrink_to_equal_probabilities() =>
        Prop.ForAll(Generators.Simplex(4), p =>
            Smallest(Generators.Simplex(4), p).All(share => Abs(share - 0.25) <= 0.01)
        );

    [Seeded]
    public Property Covariances_shrink_to_the_identity() =>
        Prop.ForAll(Generators.Covariance(3, 1e10), c =>
            Smallest(Generators.Covariance(3), c).Equals(Covariance.FromDiagonal([1, 1, 1]))
        );

    [Fact]
    public void Covariances_reach_their_condition_number()
    {
        var covariances = Generators.Covariance(3, 1e10).Generator.Sample(100, new Rnd(1), 10);
        var largest = covariances.Max(covariance => covariance.Matrix.ToMathNet().ConditionNumber());
        Assert.InRange(largest, 1e9, 1.01e10);
    }

    [Seeded]
    public Property Masks_leave_each_row_a_value_and_shrink_to_none() =>
        Prop.ForAll(Generators.Missingness(8, 3, 0.4), mask =>
            mask.All(row => row.Contains(false))
            && !Smallest(Generators.Missingness(8, 3), mask).Any(row => row.Contains(true))
        );

    [Seeded]
    public Property Schedules_stay_valid_as_they_shrink()
    {
        var model = MultivariateNormal.Create(new double[] { 1, 2, 4 }).OrThrow();
        var schedules = Generators.Schedule(model);
        return Prop.ForAll(schedules, schedule =>
        {
            var length = schedule.ToString().Length;
            var shrinks = schedules.Shrinker(schedule);
            return shrinks.All(smaller => smaller.ToString().Length < length && model.Fit(smaller).OrThrow().Converged);
        });
    }
}
