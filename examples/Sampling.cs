namespace EmFunctional.Examples;

public static class Sampling
{
    public static void Run()
    {
        // snippet: sampling-posterior
        var abo = GeneCounting.Abo([186, 38, 13, 284]).OrThrow().WithPrior(new DirichletPrior("frequency", 1));
        var posterior = abo.SamplePosterior(
                [
                    [0.8, 0.1, 0.1],
                    [0.1, 0.1, 0.8],
                ],
                draws: 2000,
                seed: 1
            )
            .OrThrow();
        Console.WriteLine(posterior);
        // end

        // snippet: sampling-imputation
        var air = MultivariateNormal.Create(Samples.Table("airquality")).OrThrow();
        var ozone =
            from fit in air.Fit()
            from tables in air.Imputations(fit, count: 20, seed: 1).Collect()
            from analyses in tables
                .Select(table =>
                    from model in MultivariateNormal.Create(table)
                    from complete in model.Fit()
                    from errors in model.StandardErrors(complete)
                    select errors["mean[Ozone]"]
                )
                .Collect()
            from pooled in Pooled.FromEstimates(analyses, completeDegreesOfFreedom: 152)
            select pooled.Estimate;
        Console.WriteLine(ozone.OrThrow());
        // end
        Claim.That(
            Abs(posterior["frequency[A]"].Mean - 0.214021) < 0.001 && Abs(ozone.OrThrow().Value - 41.87) < 1,
            "the draws centre on the known values"
        );
    }
}
