namespace EmFunctional.Examples;

/// <summary>How a fit can end, and how one is saved.</summary>
public static class Endings
{
    public static void Run()
    {
        // snippet: endings
        double[] values = [-1, 0, 1, 10, 10, 10];
        var result = Mixture.Create(values, Family.Normal(), components: 2).Bind(model => model.Fit());

        if (!result.TryGet(out var fit, out var error))
            Console.WriteLine($"Nothing could be run: {error}");
        else if (fit.Failure is EmError.Degenerate { Component: { } component })
            Console.WriteLine($"{fit.Status} in component {component}: {fit.Failure}");
        else
            Console.WriteLine(fit);
        // end
        Claim.That(fit?.Status == Status.Degenerate, "a component on three equal values collapses");

        // snippet: verdict
        // This M-step has a slip: 70 should be 72.
        var slipped = Model.Create(
            estep: (double lambda) => 125 * lambda / (lambda + 2),
            mstep: (x4, _) => (34 + x4) / (70 + x4),
            logLikelihood: lambda => 34 * Math.Log(lambda) + 38 * Math.Log(1 - lambda) + 125 * Math.Log(2 + lambda)
        );

        var settled = slipped.Iterate(0.9).Until(Stop.Default);
        Console.WriteLine(settled.ToFit().Status);
        Console.WriteLine(settled.Verified(slipped).ToFit().Status);
        // end
        Claim.That(settled.Verified(slipped).ToFit().Status == Status.Stalled, "the verdict finds a slip");

        // snippet: saving
        var linkage = Linkage.Create([34, 18, 20, 125]).OrThrow();
        var original = linkage.Fit().OrThrow();

        var json = SavedFit.Of(linkage, original).ToJson();
        var restored = SavedFit.FromJson<double>(json).OrThrow().Fit;
        // end
        Claim.That(restored.Parameters == original.Parameters, "a saved fit keeps its bits");
    }
}
