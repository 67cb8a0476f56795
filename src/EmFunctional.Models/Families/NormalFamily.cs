namespace EmFunctional.Models;

internal sealed partial class NormalFamily(CovarianceStructure structure, Kernel kernel)
    : Family<NormalParameters>("normal")
{
    private bool IsDiagonal => structure is CovarianceStructure.Diagonal or CovarianceStructure.Spherical;

    public override string ToString() => $"{Name} ({structure.ToString().ToLowerInvariant()})";

    internal override Either<EmError, Family<NormalParameters>> For(Dataset data) =>
        data.Varying().Map(_ => (Family<NormalParameters>)this);

    internal override Either<EmError, Dataset> Encode(Dataset data) => data;

    internal override Dataset Features(Dataset encoded) => encoded;

    internal override Func<Random?, BlockPass> Open(
        Dataset encoded,
        ValueList<NormalParameters> components,
        IReadOnlyList<RealVector>? centres = null
    )
    {
        foreach (var component in components)
            Formulas.Expect(component.Mean.Count, encoded.ColumnCount, "columns");
        if (!components.All(component => Fits(component.Covariance, components[0].Covariance)))
            throw new EmException(
                new EmError.InvalidParameters($"The covariances are not {structure.ToString().ToLowerInvariant()}.")
            );
        if (encoded.HasMissing)
            return random => new IncompleteNormalPass(encoded, components, random);
        var packed = new PackedNormals(components, IsDiagonal, centres);
        return _ => new NormalPass(encoded, packed, kernel);
    }

    internal override bool LostDigits(ValueList<NormalParameters> components, ValueList<Moments> moments) =>
        moments.Where((own, k) => own.Weight > 1e-6 && PackedNormals.LostDigits(own, components[k].Mean)).Any();

    internal override double Work(Dataset encoded) =>
        (encoded.HasMissing ? 8 : 1) * (30 + (IsDiagonal ? 6 : 6 + encoded.ColumnCount) * encoded.ColumnCount);

    internal override double Magnitude(NormalParameters component, Moments moments, Dataset encoded) =>
        Math.Abs(component.Covariance.LogDeterminant)
        + Enumerable
            .Range(0, component.Mean.Count)
            .Sum(j => 1 + (encoded.HasMissing ? component.Covariance[j, j] * component.Covariance.Precision[j, j] : 1));

    internal override double Q(NormalParameters component, Moments moments) =>
        Formulas.NormalQ(moments.Weight, moments, component.Mean, component.Covariance);

    internal override IEnumerable<Block> Blocks(ValueList<NormalParameters> components, ValueList<string> columns)
    {
        var means = components.Select((c, k) => c.MeanBlock($"mean[{k + 1}]", columns));
        return means.Concat(
            structure == CovarianceStructure.Tied
                ? [Block.Of("cov", components[0].Covariance).WithLabels(columns)]
                : components.Select(
                    (c, k) =>
                        structure switch
                        {
                            CovarianceStructure.Full => Block.Of($"cov[{k + 1}]", c.Covariance).WithLabels(columns),
                            CovarianceStructure.Diagonal => Block
                                .Of(
                                    $"variance[{k + 1}]",
                                    RealVector.Generate(c.Mean.Count, j => c.Covariance[j, j]),
                                    Constraint.Positive
                                )
                                .WithLabels(columns),
                            _ => Block.Of($"variance[{k + 1}]", c.Covariance[0, 0], Constraint.Positive),
                        }
                )
        );
    }

    internal override ValueList<NormalParameters> Join(ValueList<NormalParameters> like, IReadOnlyList<Block> blocks) =>
        [
            .. like.Select(
                (old, k) =>
                {
                    var (mean, spread) = (
                        blocks[k].As<RealVector>(),
                        blocks[like.Count + (structure == CovarianceStructure.Tied ? 0 : k)]
                    );
                    var variances = IsDiagonal
                        ? RealVector.Generate(mean.Count, j =>
                            spread.Values[structure == CovarianceStructure.Diagonal ? j : 0]
                        )
                        : null;
                    return new NormalParameters(
                        mean,
                        variances is null ? spread.As<Covariance>()
                            : variances.Select((v, j) => v == old.Covariance[j, j]).All(same => same) ? old.Covariance
                            : Covariance.FromDiagonal(variances)
                    );
                }
            ),
        ];

    internal override IEnumerable<string> BlockNames(Dataset encoded, ValueList<string> columns) =>
        ["mean", IsDiagonal ? "variance" : "cov"];

    internal override RealVector Location(NormalParameters component) => component.Mean;

    internal override RealVector Draw(NormalParameters component, RealVector like, Random random) =>
        EmFunctional.Draw.Normal(random, component.Mean, component.Covariance);

    internal override bool Accepts(Prior prior) => prior is NormalInverseWishartPrior;

    /// <summary>That of Fraley and Raftery (2007). The data's covariance is that of the complete rows if there are enough, with a slight ridge.</summary>
    internal override Prior DefaultPrior(Dataset data, int components)
    {
        var ((means, variances), complete) = (
            data.Summary(),
            data.Where(i => !data.Row(i).Any(double.IsNaN) && data.Weight(i) > 0)
        );
        var moments = LeastSquares.MomentsOf(complete.RowCount >= 3 * data.ColumnCount ? complete : data);
        var spread = moments.Scatter / moments.Weight + RealMatrix.FromDiagonal(1e-6 * variances);
        return new NormalInverseWishartPrior(
            means,
            0.01,
            data.ColumnCount + 2,
            Covariance.FromMatrix(spread / Math.Pow(components, 2.0 / data.ColumnCount), data.Names).OrThrow()
        );
    }

    internal override IEnumerable<Weighted<Moments>> Completions(NormalParameters component, RealVector features) =>
        features.All(double.IsNaN) || !features.Any(double.IsNaN)
            ? base.Completions(component, features)
            : new Conditional(component.Covariance, Conditional.MissingIn(features))
                .Completions(features, component.Mean)
                .Select(row => Weighted.Of(Moments.Of(row.Value), row.Weight));

    /// <summary>A few rows that happen to lie close to a plane give a high maximum that means nothing (McLachlan and Peel 2000, 3.10).</summary>
    internal override IEnumerable<Warning> Warnings(
        ValueList<NormalParameters> components,
        RealVector counts,
        string noun
    )
    {
        var d = components[0].Mean.Count;
        double Pivot(int k, int j) => Math.Pow(components[k].Covariance.Cholesky[j, j], 2);
        double Pooled(int j) => counts.Select((count, k) => count * Pivot(k, j)).Sum() / counts.Sum();
        double Thinness(int k) => Enumerable.Range(0, d).Min(j => Pivot(k, j) / Pooled(j));
        return Enumerable
            .Range(0, components.Count)
            .Where(k => counts.Sum() > 10 * (d + 1) && counts[k] < 2.5 * (d + 1) && Thinness(k) < 5e-3)
            .Select(k => new Warning(
                WarningKind.Spurious,
                Invariant(
                    $"{noun} {k + 1} rests on {counts[k]:F1} rows and is far thinner than the others, so this maximum may be spurious. Use a prior, or fewer of them."
                )
            ));
    }

    private bool Fits(Covariance covariance, Covariance first)
    {
        if (!IsDiagonal)
            return structure == CovarianceStructure.Full || covariance.Equals(first);
        for (var i = 0; i < covariance.Dimension; i++)
        {
            if (covariance.Matrix.AsSpan().Slice(i * covariance.Dimension, i).ContainsAnyExcept(0.0))
                return false;
            if (structure == CovarianceStructure.Spherical && covariance[i, i] != covariance[0, 0])
                return false;
        }
        return true;
    }
}
