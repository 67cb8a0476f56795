using System.Diagnostics;
using System.Globalization;
using static EmFunctional.Benchmarks.Awkward;

namespace EmFunctional.Benchmarks;

/// <summary>
/// Random intercepts against lme4, where the slope within groups differs from that between them. One maximum then
/// believes each slope. It needs Rscript with lme4.
/// </summary>
internal static class TwoMaxima
{
    private const int Tables = 200;

    /// <summary>Log-likelihoods closer than this are one maximum.</summary>
    private const double Slack = 1e-4;

    public static bool Judge()
    {
        var tables = Conclusions.Simulate(Tables, seed => Table(seed.CreateRandom()));
        var peer = Lme4(tables);

        Conclusions.PrintHeader(
            "Criterion",
            "Tables",
            "With two maxima",
            "Below lme4",
            "Below the highest",
            "Above lme4"
        );
        bool Row(string criterion)
        {
            var ours = Array.ConvertAll(tables, table => LogLikelihood(table, criterion));
            var theirs = peer.Where(line => line.Criterion == criterion).ToArray();
            int Count(Func<double, Peer, bool> test) => Enumerable.Zip(ours, theirs, test).Count(holds => holds);

            var below = Count((own, line) => !(own > line.Default - Slack));
            var belowHighest = Count((own, line) => !(own > line.Highest - Slack));
            var above = Count((own, line) => own > line.Default + Slack);
            var twoMaxima = theirs.Count(line => line.Maxima > 1);
            Console.WriteLine($"| {criterion} | {Tables} | {twoMaxima} | {below} | {belowHighest} | {above} |");
            return below + belowHighest == 0;
        }

        return Row("ML") & Row("REML");
    }

    /// <summary>The rows are the group, x and y. The groups lie far apart in x, and near a line of slope 1.</summary>
    private static double[][] Table(Random random)
    {
        var slopeWithin = random.OneOf(-1, -0.5, 2.5, 3);
        var spreadBetween = random.OneOf(4, 8, 16);
        var noise = random.OneOf(0.4, 0.8, 1.2);
        IEnumerable<double[]> Group(int group)
        {
            var centre = spreadBetween * random.Gauss();
            var level = centre + 0.2 * random.Gauss();
            double[] Row(double offset) =>
                [group, centre + offset, level + slopeWithin * offset + noise * random.Gauss()];
            return Many(random.Next(3, 7), _ => Row(random.Gauss()));
        }

        return [.. Enumerable.Range(0, random.Next(6, 16)).SelectMany(Group)];
    }

    private static double LogLikelihood(double[][] table, string criterion)
    {
        double[] Column(int j) => Array.ConvertAll(table, row => row[j]);
        var model =
            criterion == "REML"
                ? LinearMixed.CreateReml(Column(2), Column(1), null, Column(0))
                : LinearMixed.Create(Column(2), Column(1), null, Column(0));
        return model.Bind(own => own.Fit()).OrThrow().LogLikelihood ?? double.NaN;
    }

    private static Peer[] Lme4(double[][][] tables)
    {
        var script = Path.Combine(AppContext.BaseDirectory, "peers", "two-maxima.R");
        var start = new ProcessStartInfo("Rscript", [script])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        using var r = Process.Start(start) ?? throw new InvalidOperationException("Rscript did not start.");

        foreach (var (index, table) in tables.Index())
        {
            foreach (var row in table)
                r.StandardInput.WriteLine(FormattableString.Invariant($"{index} {row[0]} {row[1]} {row[2]}"));
        }
        r.StandardInput.Close();

        var lines = r.StandardOutput.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries);
        return lines.Length == 2 * Tables
            ? Array.ConvertAll(lines, Peer.Parse)
            : throw new InvalidOperationException("lme4 did not fit every table.");
    }

    /// <param name="Criterion">ML or REML.</param>
    /// <param name="Default">The log-likelihood that lmer reports.</param>
    /// <param name="Highest">The highest that a fine scan of its criterion finds.</param>
    /// <param name="Maxima">The local maxima in that scan.</param>
    private sealed record Peer(string Criterion, double Default, double Highest, double Maxima)
    {
        public static Peer Parse(string line)
        {
            var words = line.Split(' ');
            double Number(int i) => double.Parse(words[i], CultureInfo.InvariantCulture);
            return new(words[0], Number(1), Number(2), Number(3));
        }
    }
}
