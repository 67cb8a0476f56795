namespace EmFunctional.Examples;

/// <summary>Families and structures put together.</summary>
public static class Composing
{
    // snippet: own-density-record
    public sealed record Logistic(double Location, [Positive] double Scale);

    // end

    public static void Run()
    {
        var table = Samples.Table("composed", "x", "y", "visits", "wait", "t1", "ar");

        // snippet: composing
        var visitors = Family.Normal().On("y").And(Family.Poisson().On("visits"));
        var classes = Mixture.Of(visitors, components: 2).WithWeightsFrom("x");
        var regimes = HiddenMarkov.Of(Family.Gamma().On("wait").WithNoise(), states: 2).WithTransitionsFrom("x");

        var fit = classes.Bind(table).OrThrow().Fit().OrThrow();
        var memberships = classes.Predict(fit.Parameters, table).OrThrow();

        var sizes = Enumerable.Range(1, 3).Select(k => Mixture.Of(Family.Student().On("t1"), k));
        var best = Choose.Among(sizes, table).OrThrow()[0];
        // end
        Console.WriteLine($"{classes}: {fit}, {memberships}");
        Console.WriteLine($"{regimes}: {regimes.Bind(table).OrThrow().Fit().OrThrow()}");
        Console.WriteLine($"t components: {best}");

        // snippet: autoregression
        var switching = HiddenMarkov.Of(Family.Regression(GlmFamily.Normal, "ar"), states: 2).WithLags(1);
        var estimate = switching.Bind(table).OrThrow().Fit().OrThrow().Parameters;
        var ahead = switching.Forecast(estimate, table, ahead: 5).OrThrow().Select("expected[ar]");
        // end
        Console.WriteLine($"forecast: {ahead.Column(0)}");

        // snippet: own-density
        static double LogDensity(RealVector row, Logistic p)
        {
            var z = Abs(row[0] - p.Location) / p.Scale;
            return -z - 2 * Log(1 + Exp(-z)) - Log(p.Scale);
        }

        var logistic = Family.FromDensity<Logistic>("logistic", LogDensity);
        var model = Mixture.Create(table.Select("t1"), logistic, components: 2).OrThrow();
        // end
        Console.WriteLine($"{model}: {model.Fit().OrThrow()}");
    }
}
