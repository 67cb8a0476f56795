namespace EmFunctional.Examples;

/// <summary>A table from records, and a prediction for records of another shape.</summary>
public static class NamedColumns
{
    public static void Run()
    {
        // snippet: named-columns
        Child[] children = [new("Ann", 120, 22), new("Bo", 130, 28), new("Cy", 140, 31), new("Di", 150, null)];
        var model = MultivariateNormal.Create(Dataset.FromRecords(children)).OrThrow();
        var fit = model.Fit().OrThrow();

        var newcomers = Dataset.FromRecords([
            new
            {
                Weight = double.NaN,
                Age = 9,
                Height = 130,
            },
        ]);
        var weight = model.Predict(fit, newcomers).OrThrow().Select("Weight")[0, 0];
        // end

        Console.WriteLine($"A child of 130 cm is expected to weigh {weight:F1} kg.");
        Claim.That(Abs(weight - 27) < 1e-4, "the regression passes through the means of the complete rows");
    }

    private sealed record Child(string Name, double Height, double? Weight);
}
