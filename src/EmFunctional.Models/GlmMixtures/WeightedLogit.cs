using System.Runtime.CompilerServices;
using Pack = System.Numerics.Vector<double>;
using Vector = System.Numerics.Vector;

namespace EmFunctional.Models;

/// <summary>
/// The part of Q that belongs to weights with concomitants z (Dayton and Macready 1988). It is the log-likelihood of a
/// multinomial logit whose responses are the weighted memberships vᵢₖ = wᵢ rᵢₖ:
/// <code>
/// Σᵢ Σₖ vᵢₖ log πₖ(zᵢ)        where πₖ(z) = exp(z · αₖ) / Σⱼ exp(z · αⱼ) and α₁ = 0
/// </code>
/// Newton's method takes the standard forms of α₂, α₃ and so on as one vector.
/// </summary>
internal sealed class WeightedLogit(GlmMixtureStatistics statistics, int threads)
{
    private readonly StandardDesign design = statistics.Rows.Concomitants;
    private readonly int components = statistics.Counts.Count;

    /// <summary>The log-odds of each component against the first, in a pack of rows.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void LogOdds(StandardDesign design, double[] standard, int pack, Span<Pack> logOdds)
    {
        logOdds[0] = Pack.Zero;
        for (var k = 1; k < logOdds.Length; k++)
            logOdds[k] = design.Times(standard.AsSpan((k - 1) * design.Width, design.Width), pack);
    }

    public static double[] ToStandard(StandardDesign design, ValueList<RealVector>? logOdds) =>
        [.. (logOdds ?? []).SelectMany(design.ToStandard)];

    public double Q(ValueList<RealVector>? logOdds) => Expand(ToStandard(design, logOdds), withSlopes: false).Value;

    public ValueList<RealVector> Maximize(ValueList<RealVector>? start)
    {
        var newton = new ConcaveNewton(standard => Expand(standard), statistics.Counts.Sum(), unit: 1);
        var best = newton.Maximize(ToStandard(design, start)).Point;
        return [.. best.Chunk(design.Width).Select(standard => design.FromStandard(standard))];
    }

    /// <summary>∂Q/∂αₖ = Σᵢ (vᵢₖ − wᵢ πₖ(zᵢ)) zᵢ, for each later component in turn.</summary>
    public IEnumerable<double> Score(ValueList<RealVector>? logOdds) =>
        Expand(logOdds).Gradient.Chunk(design.Width).SelectMany(design.GradientFromStandard);

    public Quadratic Expand(ValueList<RealVector>? logOdds) => Expand(ToStandard(design, logOdds));

    private Quadratic Expand(double[] standard, bool withSlopes = true)
    {
        Quadratic Chunk(int from, int to) => ExpandChunk(standard, withSlopes, from, to);
        return Chunks.Fold(statistics.Rows.PackCount, components * design.WorkPerPack, Chunk, Quadratic.Add, threads);
    }

    [MethodImpl(Lanes.Hot)]
    private Quadratic ExpandChunk(double[] standard, bool withSlopes, int from, int to)
    {
        var value = 0.0;
        var lost = 0.0;
        var sums = new Sums(design, withSlopes ? components - 1 : 0);
        var logOdds = new Pack[components];
        var pi = new Pack[components];

        for (var i = from; i < to; i++)
        {
            LogOdds(design, standard, i, logOdds);
            logOdds.CopyTo(pi.AsSpan());
            var logTotal = Packs.Softmax(pi);

            var rowWeight = Pack.Zero;
            var term = Pack.Zero;
            for (var k = 0; k < components; k++)
            {
                rowWeight += statistics.Weights[k][i];
                term += statistics.Weights[k][i] * (logOdds[k] - logTotal);
            }
            (value, lost) = Formulas.Kahan(value, lost, Vector.Sum(term));

            if (withSlopes)
                sums.Add(statistics.Weights, rowWeight, pi, i);
        }
        return sums.ToQuadratic(value);
    }

    /// <summary>The gradient and information of so many later components, while they are summed.</summary>
    private sealed class Sums(StandardDesign design, int later)
    {
        private readonly Pack[] gradient = new Pack[later * design.Width];

        /// <summary>For each pair of later components, the lower triangle of its symmetric block.</summary>
        private readonly Pack[] blocks = new Pack[Quadratic.TriangleSize(later) * Quadratic.TriangleSize(design.Width)];

        private int BlockSize => Quadratic.TriangleSize(design.Width);

        /// <summary>The block of components k and l is Σ w πₖ (δₖₗ − πₗ) z zᵀ.</summary>
        [MethodImpl(Lanes.Hot)]
        public void Add(Pack[][] v, Pack w, Pack[] pi, int pack)
        {
            for (var k = 1; k <= later; k++)
            {
                design.AddRows(v[k][pack] - w * pi[k], pack, gradient.AsSpan((k - 1) * design.Width));
                for (var l = 1; l <= k; l++)
                {
                    var delta = k == l ? Pack.One : Pack.Zero;
                    var block = blocks.AsSpan(Quadratic.Place(k - 1, l - 1) * BlockSize);
                    design.AddCrossProducts(w * pi[k] * (delta - pi[l]), pack, block);
                }
            }
        }

        public Quadratic ToQuadratic(double value)
        {
            var information = new double[Quadratic.TriangleSize(gradient.Length)];
            for (var a = 0; a < gradient.Length; a++)
            {
                for (var b = 0; b <= a; b++)
                {
                    var block = Quadratic.Place(a / design.Width, b / design.Width);
                    var entry = Quadratic.Place(a % design.Width, b % design.Width);
                    information[Quadratic.Place(a, b)] = Vector.Sum(blocks[block * BlockSize + entry]);
                }
            }
            return new(value, Array.ConvertAll(gradient, Vector.Sum), information);
        }
    }
}
