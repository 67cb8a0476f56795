namespace EmFunctional.Examples;

/// <summary>The genetic linkage model, whose one missing value x4 is a part of the count of 125.</summary>
public static class FirstModel
{
    public static void Run()
    {
        // snippet: first-model
        var linkage = Model.Create(
            estep: (double lambda) => 125 * lambda / (lambda + 2),
            mstep: (x4, _) => (34 + x4) / (72 + x4),
            logLikelihood: lambda => 34 * Log(lambda) + 38 * Log(1 - lambda) + 125 * Log(2 + lambda)
        );

        foreach (var state in linkage.Iterate(0.5).Take(3))
            Console.WriteLine($"{state.Parameters:F6}");

        var fit = linkage.Iterate(0.5).Until(Stop.ParameterChange(1e-6) | Stop.After(500)).ToFit();
        Console.WriteLine(linkage.StandardErrors(fit).OrThrow());
        // end
        Claim.That(fit is { Converged: true, Iterations: 7 }, "linkage converges in seven iterations");
    }
}
