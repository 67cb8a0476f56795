namespace EmFunctional.Tests;

public class FillTests
{
    [Fact]
    public void Tables_differ_by_the_error_of_the_estimate_too()
    {
        // Under Jeffreys' prior from 25 rows, E σ² = 25/22, and the mean of 400 draws varies by that × (1/25 + 1/400).
        var estimate = new NormalParameters(mean: 0, variance: 1);
        var gaps = Column([.. Enumerable.Repeat(NaN, 400)]);
        double MeanOfTable(int seed)
        {
            var filled = MultivariateNormal.Fill(estimate, gaps, seed: seed, fittedRows: 25).OrThrow();
            return Enumerable.Range(0, 400).Average(row => filled[row, 0]);
        }

        var variance = Enumerable.Range(1, 1000).Select(MeanOfTable).Average(mean => mean * mean);

        // Three standard errors of a variance from 1,000 draws.
        var expected = 25.0 / 22 * (1.0 / 25 + 1.0 / 400);
        Near(expected, variance, 3 * Sqrt(2.0 / 1000) * expected);
    }
}
