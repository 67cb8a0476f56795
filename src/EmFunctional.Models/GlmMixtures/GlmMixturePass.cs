using System.Runtime.CompilerServices;
using Pack = System.Numerics.Vector<double>;
using Vector = System.Numerics.Vector;

namespace EmFunctional.Models;

/// <summary>
/// The E-step of a mixture of regressions. For rows of weight wᵢ, and components k of weight πₖ and density fₖ,
/// <code>
/// ℓᵢₖ   = log πₖ(zᵢ) + log fₖ(yᵢ | xᵢ)      the log joint densities
/// rᵢₖ   = exp ℓᵢₖ / Σⱼ exp ℓᵢⱼ              the memberships
/// log L = Σᵢ wᵢ log Σₖ exp ℓᵢₖ
/// </code>
/// </summary>
internal sealed class GlmMixturePass
{
    /// <summary>The rounding error of a log-density is taken as this share of the terms that cancel in it.</summary>
    private const double RelativeRounding = 2 * Formulas.Epsilon;

    private readonly GlmTable table;
    private readonly int threads;
    private readonly Pack[] rowWeights;

    /// <summary>The part c(y) of each row's log-density that no parameter changes.</summary>
    private readonly Pack[] constants;

    private readonly double sizeOfConstants;

    public GlmMixturePass(GlmTable table, int threads)
    {
        this.table = table;
        this.threads = threads;
        Rows = table.Pack();

        var weights = RealVector.Generate(table.RowCount, table.Response.Weight);
        var ofRows = table.MapResponses(table.Distribution.Constant);
        rowWeights = Packs.Of(weights.AsSpan());
        constants = Packs.Of(ofRows);
        sizeOfConstants = weights.Dot(Array.ConvertAll(ofRows, Math.Abs));
        LargestResponse = table.Response.Columns[0].Select(Math.Abs).DefaultIfEmpty().Max();
    }

    public PackedRows Rows { get; }

    /// <summary>The largest |y|, which sets the rounding error of a residual.</summary>
    public double LargestResponse { get; }

    /// <param name="parameters">Parameters of the table's shape.</param>
    /// <param name="power">The power to which joint densities are raised; below one, memberships are softer.</param>
    public Expectation<GlmMixtureStatistics> Run(GlmMixtureParameters parameters, double power = 1)
    {
        var joint = new JointDensities(table.Distribution, Rows, parameters);
        var weights = parameters.Components.Select(_ => new Pack[Rows.PackCount]).ToArray();

        double Chunk(int from, int to) => RunChunk(joint, power, weights, from, to);
        var work = weights.Length * Rows.Predictors.WorkPerPack;
        var logLikelihood = Chunks.Fold(Rows.PackCount, work, Chunk, (a, b) => a + b, threads);
        if (logLikelihood < BlockPass.LowestLogLikelihood)
            logLikelihood = double.NegativeInfinity;

        var statistics = new GlmMixtureStatistics(Rows, weights);
        return Expectation.Of(statistics, logLikelihood, Rounding(parameters.Components, statistics.Counts));
    }

    /// <summary>Each row's memberships r, without its weight, and its log-density.</summary>
    public (RealMatrix Memberships, RealVector LogDensities) OfEachRow(GlmMixtureParameters parameters)
    {
        var joint = new JointDensities(table.Distribution, Rows, parameters);
        var memberships = new Pack[Rows.PackCount][];
        var logDensities = new Pack[Rows.PackCount];

        for (var i = 0; i < Rows.PackCount; i++)
        {
            memberships[i] = new Pack[parameters.Components.Count];
            joint.Fill(i, memberships[i]);
            logDensities[i] = constants[i] + Packs.Softmax(memberships[i]);
        }

        double Membership(int row, int k) => memberships[row / Pack.Count][k][row % Pack.Count];
        var matrix = RealMatrix.Generate(Rows.Count, parameters.Components.Count, Membership);
        return (matrix, RealVector.Of(logDensities.Rows(Rows.Count)));
    }

    /// <summary>log fₖ(y | x), as a column for each component.</summary>
    [MethodImpl(Lanes.Hot)]
    public Pack[][] LogDensities(ValueList<GlmComponent> components)
    {
        var withoutWeights = new JointDensities(table.Distribution, Rows, new(components));
        var columns = components.Select(_ => new Pack[Rows.PackCount]).ToArray();
        var ofPack = new Pack[components.Count];
        for (var i = 0; i < Rows.PackCount; i++)
        {
            withoutWeights.Fill(i, ofPack);
            for (var k = 0; k < ofPack.Length; k++)
                columns[k][i] = constants[i] + ofPack[k];
        }
        return columns;
    }

    /// <summary>Writes w · r for some packs of rows, and returns their part of log L.</summary>
    [MethodImpl(Lanes.Hot)]
    private double RunChunk(JointDensities joint, double power, Pack[][] weights, int from, int to)
    {
        var logLikelihood = 0.0;
        var lost = 0.0;
        var ofPack = new Pack[weights.Length];

        for (var i = from; i < to; i++)
        {
            joint.Fill(i, ofPack);
            for (var k = 0; k < ofPack.Length; k++)
                ofPack[k] *= power;

            var logDensity = constants[i] + Packs.Softmax(ofPack);
            (logLikelihood, lost) = Formulas.Kahan(logLikelihood, lost, Vector.Dot(rowWeights[i], logDensity));

            for (var k = 0; k < ofPack.Length; k++)
                weights[k][i] = rowWeights[i] * ofPack[k];
        }
        return logLikelihood;
    }

    /// <summary>
    /// A count's kernel cancels against its constant. A normal residual is rounded in proportion to the response, and
    /// those errors have either sign, so they add as a root.
    /// </summary>
    public double Rounding(ValueList<GlmComponent> components, RealVector counts)
    {
        double OfResiduals(GlmComponent component, int k) =>
            component.Variance is { } variance ? LargestResponse * Math.Sqrt(counts[k] / variance) : 0;

        return RelativeRounding * (sizeOfConstants + components.Select(OfResiduals).Sum());
    }

    /// <summary>ℓ less the row's constant, with all that does not depend on the row worked out once.</summary>
    private sealed class JointDensities(ResponseDistribution distribution, PackedRows rows, GlmMixtureParameters theta)
    {
        private readonly double[][] coefficients =
        [
            .. theta.Components.Select(component => rows.Predictors.ToStandard(component.Coefficients)),
        ];

        private readonly double[] precisions = [.. theta.Components.Select(component => 1 / component.Dispersion)];

        /// <summary>−½ log φₖ, plus log πₖ if that is the same in every row.</summary>
        private readonly double[] levels =
        [
            .. theta.Components.Select(
                (component, k) => BlockPass.Log(theta.Weights?[k] ?? 1) - 0.5 * Math.Log(component.Dispersion)
            ),
        ];

        private readonly double[] logOdds = WeightedLogit.ToStandard(rows.Concomitants, theta.LogOdds);

        [MethodImpl(Lanes.Hot)]
        public void Fill(int pack, Span<Pack> joint)
        {
            var logTotalOdds = Pack.Zero;
            if (logOdds.Length == 0)
            {
                joint.Clear();
            }
            else
            {
                // Softmax overwrites the log-odds, and they cost less to make again than to keep.
                WeightedLogit.LogOdds(rows.Concomitants, logOdds, pack, joint);
                logTotalOdds = Packs.Softmax(joint);
                WeightedLogit.LogOdds(rows.Concomitants, logOdds, pack, joint);
            }

            for (var k = 0; k < joint.Length; k++)
            {
                var eta = rows.Offset[pack] + rows.Predictors.Times(coefficients[k], pack);
                var kernel = distribution.Expand(rows.Response[pack], rows.Trials[pack], eta).Kernel;
                var logDensity = Vector.Max(precisions[k] * kernel, Vector.Create(BlockPass.Impossible));
                joint[k] += Vector.Create(levels[k]) - logTotalOdds + logDensity;
            }
        }
    }
}
