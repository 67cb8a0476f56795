namespace EmFunctional.Examples;

/// <summary>Aitken's stopping rule, which judges what is left to gain and not the last gain.</summary>
public static class AitkenRule
{
    // snippet: aitken
    private sealed record Gains(double Last, double Remaining);

    public static Stop Within(double tolerance)
    {
        // If the gains shrink at a steady rate, those to come add up to gain · rate / (1 − rate).
        static Gains Update(Gains known, StateSummary before, StateSummary after)
        {
            var gain = after.Objective!.Value - before.Objective!.Value;
            if (Abs(gain) <= after.Rounding)
                return new Gains(gain, Remaining: 0);

            var rate = gain / known.Last;
            var isShrinking = gain > 0 && rate is > 0 and < 1;
            return new Gains(gain, isShrinking ? gain * rate / (1 - rate) : double.PositiveInfinity);
        }

        var unknown = new Gains(Last: double.NaN, Remaining: double.PositiveInfinity);
        return Stop.Scan("aitken", unknown, Update, known => known.Remaining < tolerance, needs: Piece.LogLikelihood);
    }

    // end

    public static void Run()
    {
        const double Tolerance = 1e-4;
        var model = Samples.DeathNotices;
        var start = model.Start().OrThrow();

        double ShortfallUnder(string name, Stop rule)
        {
            var fit = model.Iterate(start, model.Schedule).Until(rule | Stop.After(10_000)).ToFit();
            var shortfall = SlowMixture.Maximum - fit.LogLikelihood.GetValueOrDefault();
            Console.WriteLine($"{name, -20}{fit.Iterations, 5} iterations   {shortfall:F5} below the maximum");
            return shortfall;
        }

        var byLastGain = ShortfallUnder("last gain < 1e-4", Stop.LikelihoodChange(Tolerance));
        var byAitken = ShortfallUnder("Aitken < 1e-4", Within(Tolerance));

        Claim.That(byLastGain > 10 * Tolerance, "the last gain understates what is left");
        Claim.That(Abs(byAitken / Tolerance - 1) < 0.1, "Aitken's rule leaves as much as its tolerance");
    }
}
