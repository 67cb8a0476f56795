using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>The missing information principle at an estimate: observed = complete − missing. Matrices are over <see cref="Names"/>.</summary>
public sealed class Diagnostics
{
    private Diagnostics(
        ValueList<string> names,
        RealMatrix complete,
        RealMatrix observed,
        RealMatrix dm,
        RealVector fractionMissing,
        double rate
    ) =>
        (Names, Complete, Observed, Dm, FractionMissing, Rate) = (names, complete, observed, dm, fractionMissing, rate);

    /// <summary>The free parameters: all but those held, those on a boundary, and the largest of each simplex.</summary>
    public ValueList<string> Names { get; }

    /// <summary>The information that complete data would have had.</summary>
    public RealMatrix Complete { get; }

    /// <summary>The information in the missing data.</summary>
    public RealMatrix Missing => Complete - Observed;

    /// <summary>The information in the observed data.</summary>
    public RealMatrix Observed { get; }

    /// <summary>The Jacobian of the plain E-M map: entry (i, j) is ∂Mᵢ/∂θⱼ.</summary>
    public RealMatrix Dm { get; }

    /// <summary>For each parameter, the share of its variance that is due to the missing data; 1 for one that is not identified.</summary>
    public RealVector FractionMissing { get; }

    /// <summary>The rate of convergence: the modulus of DM's largest eigenvalue. Above 1, the estimate is a saddle.</summary>
    public double Rate { get; }

    /// <inheritdoc/>
    public override string ToString() =>
        Invariant($"rate of convergence {Rate:G4}\n")
        + Text.Table([
            ["parameter", "fraction missing"],
            .. Names.Select((name, i) => new[] { name, Invariant($"{FractionMissing[i]:F4}") }),
        ]);

    internal static Either<EmError, Diagnostics> Of<TParams, TStats>(ObservedInformation<TParams, TStats> site)
    {
        var (frame, dm) = (site.Basis, site.Dm());
        var raw = site.Model.Has(Piece.Q) ? site.Oakes() : site.Hessian();
        var complete = Symmetric(
            site.Model.Has(Piece.Q)
                ? site.Complete
                : raw * (Matrix<double>.Build.DenseIdentity(dm.RowCount) - dm).PseudoInverse()
        );
        var (withAll, withObserved) = (
            new InformationUncertainty<TParams>(frame, complete).OfValues().Root,
            new InformationUncertainty<TParams>(frame, raw).OfValues().Root
        );
        double Fraction(int i) =>
            withObserved[i] * withObserved[i] is > 0 and var variance
                ? Math.Clamp(1 - withAll[i] * withAll[i] / variance, 0, 1)
                : 1;
        Matrix<double> InFree(Matrix<double> information) =>
            frame.FromFree.TransposeThisAndMultiply(information) * frame.FromFree;
        return new Diagnostics(
            [.. site.FreeCoordinates.Axes.Select(axis => axis.Name)],
            InFree(complete),
            InFree(Symmetric(raw)),
            frame.ToFree * dm * frame.FromFree,
            [.. site.FreeCoordinates.Axes.Select(axis => Fraction(axis.ValueIndex))],
            dm.Evd().EigenValues.Max(value => value.Magnitude)
        );
    }

    private static Matrix<double> Symmetric(Matrix<double> matrix) => (matrix + matrix.Transpose()) / 2;
}
