namespace EmFunctional.Examples;

/// <summary>Plain EM, the library's accelerators and two from these examples, all from the same ten starts.</summary>
public static class Comparing
{
    public static void Run()
    {
        // snippet: comparing
        var model = Samples.DeathNotices;
        var starts = Enumerable.Range(0, 10).Select(index => model.Start(index).OrThrow());
        var em = model.Schedule;

        var builtIn = new[] { em.Squarem(), em.Anderson(), em.QuasiNewton() };
        var ours = new[] { OverRelaxation.Around(em), ParabolicEm.Around(em) };

        var comparison = model.Compare([em, .. builtIn, .. ours], starts);
        Console.WriteLine(comparison);
        // end

        var plain = comparison.Rows[0];
        var builtInRows = comparison.Rows.Skip(1).Take(builtIn.Length);
        Claim.That(builtInRows.All(row => row.Passes < plain.Passes / 10), "the library's accelerators save tenfold");
        Claim.That(comparison.Rows.Skip(1).All(row => row.Passes < plain.Passes), "every accelerator saves passes");
        Claim.That(comparison.Rows.All(row => row.ShareReached > 0), "every schedule finds the same maximum");
    }
}
