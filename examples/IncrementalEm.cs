namespace EmFunctional.Examples;

/// <summary>Incremental EM on the genetic linkage counts (125, 18, 20, 34), by an E-step with a memory.</summary>
public static class IncrementalEm
{
    public static void Run()
    {
        // snippet: incremental-em
        var model = Model.Create(
            estep: (double lambda) => 125 * lambda / (lambda + 2),
            mstep: (hidden, _) => (34 + hidden) / (72 + hidden)
        );

        // The 125 animals are two batches. Each step refreshes the expected count of one, and keeps the other's.
        double[] sizes = [60, 65];
        var refresh = model.Steps.Expect(
            "Refresh",
            memory: (Batch: 0, Counts: RealVector.Of(0, 0)),
            (lambda, known) =>
            {
                var fresh = sizes[known.Batch] * lambda / (lambda + 2);
                var counts = RealVector.Generate(2, batch => batch == known.Batch ? fresh : known.Counts[batch]);
                return (counts.Sum(), (1 - known.Batch, counts));
            },
            passes: 0.5
        );
        var fit = model.Fit(0.5, (refresh >> model.Steps.M).Repeat(2)).OrThrow();
        // end

        // The score is zero where 197λ² − 15λ − 68 is.
        var root = (15 + Sqrt(15 * 15 + 4 * 197 * 68)) / (2 * 197);
        Console.WriteLine($"lambda {fit.Parameters:F6} after {fit.ESteps} passes");
        Claim.That(fit.Converged && Abs(fit.Parameters - root) < 1e-6, "incremental EM reaches the maximum");
    }
}
