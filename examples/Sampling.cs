namespace EmFunctional.Examples;

/// <summary>Data augmentation: a posterior for the blood groups, and multiple imputation of the air quality.</summary>
public static class Sampling
{
    public static void Run()
    {
        SamplePosterior();
        ImputeAndPool();
    }

    private static void SamplePosterior()
    {
        // snippet: sampling-posterior
        var abo = GeneCounting.Abo([186, 38, 13, 284]).OrThrow().WithPrior(new DirichletPrior("frequency", 1));
        Simplex mostlyA = [0.8, 0.1, 0.1];
        Simplex mostlyO = [0.1, 0.1, 0.8];

        var posterior = abo.SamplePosterior([mostlyA, mostlyO], draws: 2000, seed: 1).OrThrow();
        Console.WriteLine(posterior);
        // end
        Claim.That(Abs(posterior["frequency[A]"].Mean - 0.214021) < 0.001, "the draws centre on the known values");
    }

    private static void ImputeAndPool()
    {
        // snippet: sampling-imputation
        static Either<EmError, Estimate> MeanOzone(Dataset completed) =>
            from model in MultivariateNormal.Create(completed)
            from fit in model.Fit()
            from errors in model.StandardErrors(fit)
            select errors["mean[Ozone]"];

        var air = MultivariateNormal.Create(Samples.Table("airquality")).OrThrow();
        var ozone =
            from fit in air.Fit()
            from tables in air.Imputations(fit, count: 20, seed: 1).Collect()
            from analyses in tables.Select(MeanOzone).Collect()
            from pooled in Pooled.FromEstimates(analyses)
            select pooled.Estimate;
        Console.WriteLine(ozone.OrThrow());
        // end
        Claim.That(Abs(ozone.OrThrow().Value - 41.87) < 1, "the draws centre on the known values");
    }
}
