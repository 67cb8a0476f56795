namespace EmFunctional.Examples;

/// <summary>Plain EM and three accelerators on the death notices, from the same ten starts.</summary>
public static class Comparing
{
    public static void Run()
    {
        // snippet: comparing
        var model = Samples.DeathNotices;
        var starts = Enumerable.Range(0, 10).Select(index => model.Start(index).OrThrow());
        var em = model.Schedule;

        var comparison = model.Compare([em, em.Squarem(), em.Anderson(), em.QuasiNewton()], starts);
        Console.WriteLine(comparison);
        // end

        var plain = comparison.Rows[0];
        Claim.That(comparison.Rows.Skip(1).All(row => row.Passes < plain.Passes / 10), "acceleration saves tenfold");
        Claim.That(comparison.Rows.All(row => row.ShareReached > 0), "every schedule finds the same maximum");
    }
}
