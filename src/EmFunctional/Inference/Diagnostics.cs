using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>
/// The missing information principle at an estimate: observed = complete − missing. Matrices are over
/// <see cref="Names"/>.
/// </summary>
public sealed class Diagnostics
{
    /// <summary>The entries of 1 − DM are near one, so a smaller singular value is only their rounding.</summary>
    private const double ZeroSingularValue = 1e-15;

    private Diagnostics(
        ValueList<string> names,
        RealMatrix complete,
        RealMatrix observed,
        RealMatrix dm,
        RealVector fractionMissing,
        double rate
    )
    {
        Names = names;
        Complete = complete;
        Observed = observed;
        Dm = dm;
        FractionMissing = fractionMissing;
        Rate = rate;
    }

    /// <summary>
    /// The free parameters: all but those held, those on a boundary, and the largest of each simplex.
    /// </summary>
    public ValueList<string> Names { get; }

    /// <summary>The information that complete data would have had.</summary>
    public RealMatrix Complete { get; }

    /// <summary>The information in the missing data.</summary>
    public RealMatrix Missing => Complete - Observed;

    /// <summary>The information in the observed data.</summary>
    public RealMatrix Observed { get; }

    /// <summary>The Jacobian of the plain E-M map: entry (i, j) is ∂Mᵢ/∂θⱼ.</summary>
    public RealMatrix Dm { get; }

    /// <summary>
    /// For each parameter, the share of its variance that is due to the missing data; 1 for one that is not identified.
    /// </summary>
    public RealVector FractionMissing { get; }

    /// <summary>
    /// The rate of convergence: the modulus of DM's largest eigenvalue. Above 1, the estimate is a saddle.
    /// </summary>
    public double Rate { get; }

    /// <inheritdoc/>
    public override string ToString()
    {
        var rows = Names.Select((name, i) => new[] { name, Invariant($"{FractionMissing[i]:F4}") });
        return Invariant($"rate of convergence {Rate:G4}\n")
            + Text.Table([
                ["parameter", "fraction missing"],
                .. rows,
            ]);
    }

    internal static Diagnostics Of<TParams, TStats>(ObservedInformation<TParams, TStats> at)
    {
        var basis = at.Basis;
        var hasQ = at.Model.Has(Piece.Q);
        var dm = at.Dm();
        var observed = hasQ ? at.Oakes() : at.Hessian();

        // Without Q, the identity I = I_c (1 − DM) is solved for I_c.
        var identity = Matrix<double>.Build.DenseIdentity(basis.Dimension);
        var complete = Symmetric(hasQ ? at.Complete : observed * (identity - dm).PseudoInverse(ZeroSingularValue));

        var withCompleteData = new InformationUncertainty<TParams>(basis, complete).OfValues();
        var withObservedData = new InformationUncertainty<TParams>(basis, observed).OfValues();
        double FractionMissing(Axis axis)
        {
            var variance = withObservedData.Variance(axis.ValueIndex);
            return variance > 0 ? Math.Clamp(1 - withCompleteData.Variance(axis.ValueIndex) / variance, 0, 1) : 1;
        }

        Matrix<double> OverFreeParameters(Matrix<double> information) =>
            basis.FromFree.TransposeThisAndMultiply(information) * basis.FromFree;

        var axes = at.FreeCoordinates.Axes;
        var diagnostics = new Diagnostics(
            names: [.. axes.Select(axis => axis.Name)],
            complete: OverFreeParameters(complete),
            observed: OverFreeParameters(Symmetric(observed)),
            dm: basis.ToFree * dm * basis.FromFree,
            fractionMissing: [.. axes.Select(FractionMissing)],
            rate: dm.SpectralRadius()
        );
        diagnostics.ThrowIfNotFinite();
        return diagnostics;
    }

    /// <summary>Information is in inverse squared units, so it overflows for a parameter below about 1e-154.</summary>
    private void ThrowIfNotFinite()
    {
        bool Overflows(int i) => !double.IsFinite(Complete[i, i] + Observed[i, i] + Dm.Row(i).Sum());
        string[] names = [.. Names.Where((_, i) => Overflows(i))];
        if (names.Length == 0)
            return;

        var message = $"The information about {Text.Words(names)} is too large for a double. Use other units.";
        throw new EmException(new EmError.NonFinite(message));
    }

    private static Matrix<double> Symmetric(Matrix<double> matrix) => (matrix + matrix.Transpose()) / 2;
}
