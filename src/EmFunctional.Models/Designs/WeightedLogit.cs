using System.Runtime.CompilerServices;
using Pack = System.Numerics.Vector<double>;
using Vector = System.Numerics.Vector;

namespace EmFunctional.Models;

/// <summary>
/// The part of Q that belongs to probabilities which depend on covariates z (Dayton and Macready 1988). It is the
/// log-likelihood of a multinomial logit whose responses are the weighted memberships vᵢₖ = wᵢ rᵢₖ:
/// <code>
/// Σᵢ Σₖ vᵢₖ log πₖ(zᵢ)        where πₖ(z) = exp(z · αₖ) / Σⱼ exp(z · αⱼ) and α₁ = 0
/// </code>
/// Newton's method takes the standard forms of α₂, α₃ and so on as one vector.
/// </summary>
internal sealed class WeightedLogit(RowShares statistics, int threads)
{
    private readonly StandardDesign design = statistics.Rows.Design;
    private readonly int components = statistics.Counts.Count;

    public double Q(ValueList<RealVector> logOdds) => Expand(ToStandard(logOdds), withSlopes: false).Value;

    public ValueList<RealVector> Maximize(ValueList<RealVector> start)
    {
        var newton = new ConcaveNewton(standard => Expand(standard), statistics.Counts.Sum(), unit: 1);
        var best = newton.Maximize(ToStandard(start)).Point;
        return [.. best.Chunk(design.Width).Select(standard => design.FromStandard(standard))];
    }

    /// <summary>∂Q/∂αₖ = Σᵢ (vᵢₖ − wᵢ πₖ(zᵢ)) zᵢ, for each later component in turn.</summary>
    public IEnumerable<double> Score(ValueList<RealVector> logOdds) =>
        Expand(logOdds).Gradient.Chunk(design.Width).SelectMany(design.GradientFromStandard);

    public Quadratic Expand(ValueList<RealVector> logOdds) => Expand(ToStandard(logOdds));

    private double[] ToStandard(ValueList<RealVector> logOdds) => [.. logOdds.SelectMany(design.ToStandard)];

    private Quadratic Expand(double[] standard, bool withSlopes = true)
    {
        Quadratic Chunk(int from, int to) => ExpandChunk(standard, withSlopes, from, to);
        return Chunks.Fold(
            statistics.PageCount,
            components * Scratch.BlockRows * design.WorkPerRow,
            Chunk,
            Quadratic.Add,
            threads
        );
    }

    [MethodImpl(Lanes.Hot)]
    private Quadratic ExpandChunk(double[] standard, bool withSlopes, int from, int to)
    {
        var value = 0.0;
        var lost = 0.0;
        var slopes = new Slopes(design, withSlopes ? components - 1 : 0);
        var logOdds = new Pack[components];
        var pi = new Pack[components];
        var v = new Pack[components];

        for (var page = from; page < to; page++)
        {
            var packs = statistics.Page(page, 0).Length;
            var weights = statistics.Page(page);
            for (var place = 0; place < packs; place++)
            {
                var pack = page * RowShares.PacksPerPage + place;
                for (var k = 1; k < components; k++)
                    logOdds[k] = design.Times(standard.AsSpan((k - 1) * design.Width, design.Width), pack);
                for (var k = 0; k < components; k++)
                    pi[k] = logOdds[k];
                var logTotal = Packs.Softmax(pi);

                var rowWeight = Pack.Zero;
                var term = Pack.Zero;
                for (var k = 0; k < components; k++)
                {
                    v[k] = weights[k * RowShares.PacksPerPage + place];
                    rowWeight += v[k];
                    term += v[k] * (logOdds[k] - logTotal);
                }
                (value, lost) = Formulas.Kahan(value, lost, Vector.Sum(term));
                slopes.Add(v, rowWeight, pi, pack);
            }
        }
        return slopes.ToQuadratic(value);
    }

    /// <summary>The gradient and information of so many later components, while they are summed.</summary>
    private sealed class Slopes(StandardDesign design, int later)
    {
        private readonly Pack[] gradient = new Pack[later * design.Width];

        /// <summary>For each pair of later components, the lower triangle of its symmetric block.</summary>
        private readonly Pack[] blocks = new Pack[Quadratic.TriangleSize(later) * Quadratic.TriangleSize(design.Width)];

        private int BlockSize => Quadratic.TriangleSize(design.Width);

        /// <summary>The block of components k and l is Σ w πₖ (δₖₗ − πₗ) z zᵀ.</summary>
        [MethodImpl(Lanes.Hot)]
        public void Add(Pack[] v, Pack w, Pack[] pi, int pack)
        {
            for (var k = 1; k <= later; k++)
            {
                design.AddRows(v[k] - w * pi[k], pack, gradient.AsSpan((k - 1) * design.Width));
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
