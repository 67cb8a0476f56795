namespace EmFunctional.Examples;

/// <summary>
/// Theophylline in 12 subjects, from the density alone: one compartment with first-order absorption. Each subject's
/// log rates of elimination and absorption, and log clearance, are normal and independent.
/// </summary>
public static class Pharmacokinetics
{
    public sealed record Population(RealVector Mean, [Positive] RealVector Variance, [Positive] double Residual);

    public sealed record Sample(double Dose, double Time, double Level);

    public static readonly Population Start = new([-2, 0, -3], [1, 1, 1], 1);

    public static Sample[][] Subjects =>
        [
            .. from cells in Samples.Cells("theoph").Skip(1)
            let row = cells.Select(Samples.Number).ToArray()
            group new Sample(row[1], row[2], row[3]) by row[0] into subject
            select subject.ToArray(),
        ];

    public static JointModel<Sample[], RealVector, Population> Draft =>
        Model.FromJoint<Sample[], RealVector, Population>(Subjects, Latent.Normal(3), (subject, u, p) =>
        {
            double[] logs = [.. u.Select((z, j) => p.Mean[j] + Sqrt(p.Variance[j]) * z)];
            var ofLevels = subject.Length * Log(Tau * p.Residual) + ResidualSquares(subject, logs) / p.Residual;
            return u.Sum(z => Normal.PDFLn(0, 1, z)) - ofLevels / 2;
        });

    public static double ResidualSquares(Sample[] subject, double[] logs)
    {
        var (ke, ka, clearance) = (Exp(logs[0]), Exp(logs[1]), Exp(logs[2]));
        var scale = ke * ka / (clearance * (ka - ke));
        var sum = 0.0;
        foreach (var (dose, time, level) in subject)
        {
            var residual = level - dose * scale * (Exp(-ke * time) - Exp(-ka * time));
            sum += residual * residual;
        }
        return sum;
    }

    public static void Run() => Console.WriteLine(Draft.Fit(Start).OrThrow());
}
