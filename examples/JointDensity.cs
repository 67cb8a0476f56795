using MathNet.Numerics;

namespace EmFunctional.Examples;

/// <summary>
/// A logistic mixed model from its density alone: new cases of pleuropneumonia in 15 herds of cattle.
/// </summary>
public static class JointDensity
{
    // snippet: joint-density
    public sealed record Herds(double Intercept, RealVector Period, [Positive] double Deviation);

    public sealed record Visit(int Period, int Cases, int Size);

    // The herd's effect is Deviation × u, for a hidden u that is standard normal.
    public static double LogJoint(Visit[] herd, RealVector u, Herds p) =>
        Normal.PDFLn(0, 1, u[0])
        + herd.Sum(visit =>
        {
            var logit = p.Intercept + (visit.Period > 1 ? p.Period[visit.Period - 2] : 0) + p.Deviation * u[0];
            return Binomial.PMFLn(SpecialFunctions.Logistic(logit), visit.Size, visit.Cases);
        });

    // end

    public static IEnumerable<Visit[]> Visits =>
        Samples
            .Cells("cbpp")
            .Skip(1)
            .Select(cells => cells.Select(cell => (int)Samples.Number(cell)).ToArray())
            .GroupBy(row => row[0], row => new Visit(Period: row[3], Cases: row[1], Size: row[2]))
            .Select(visits => visits.ToArray());

    public static void Run()
    {
        // snippet: joint-fit
        var model = Model.FromJoint<Visit[], RealVector, Herds>(Visits, Latent.Normal(), LogJoint);
        var fit = model.Fit(new Herds(0, [0, 0, 0], 1)).OrThrow();
        var errors = model.StandardErrors(fit).OrThrow();
        Console.WriteLine(errors);

        var deviation = model.Profile(fit, "deviation").Interval().OrThrow();
        Console.WriteLine($"By its profile, the deviation lies from {deviation.Lower:F3} to {deviation.Upper:F3}.");
        Console.WriteLine($"No period matters: {errors.Wald(p => p.Period).OrThrow()}");

        var first = model.Predict(fit.Parameters).OrThrow()[0];
        Console.WriteLine($"In the first herd, E u = {first.Sum(node => node.Weight * node.Value[0]):F3}.");
        // end
    }
}
