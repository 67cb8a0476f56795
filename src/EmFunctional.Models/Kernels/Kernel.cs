namespace EmFunctional.Models;

/// <summary>
/// The vector loops over one block of rows. The block <c>x</c> is stored a column at a time,
/// <see cref="Scratch.Stride"/> apart, so that a register holds one column's values in neighbouring rows.
/// It has <c>d</c> columns, and <c>rows</c> is always a multiple of 16.
/// </summary>
/// <remarks>The loops themselves are in <see cref="Kernel{T}"/>, written once for every width of register.</remarks>
internal abstract unsafe class Kernel
{
    /// <summary>The kernel for the widest register that this processor runs at full speed.</summary>
    public static Kernel Best { get; } = Of(Lanes.Widest);

    /// <summary>The doubles in a register.</summary>
    public abstract int Width { get; }

    /// <summary>The kernel for registers of so many bits.</summary>
    public static Kernel Of(int bits) =>
        bits switch
        {
            512 => new Kernel<Lanes512>(),
            256 => new Kernel<Lanes256>(),
            _ => new Kernel<Lanes128>(),
        };

    /// <summary>
    /// For each row, output = offset − ½‖U(x − μ)‖². The whitener U has UᵀU = Σ⁻¹; it is d × d, lower triangular and
    /// stored row after row.
    /// </summary>
    public abstract void LogDensity(
        double* x,
        int d,
        int rows,
        double* mean,
        double* whitener,
        double offset,
        double* output
    );

    /// <summary>The same for a diagonal U, given as its diagonal, and any d.</summary>
    public abstract void DiagonalLogDensity(
        double* x,
        int d,
        int rows,
        double* mean,
        double* whitener,
        double offset,
        double* output
    );

    /// <summary>
    /// With a weight w for each row and a centre c, adds Σ w (x − c) to the first d registers of <c>sums</c>, and
    /// Σ w (x − c)(x − c)ᵀ to those after, in <see cref="Tiles.Order"/>. <c>work</c> has room for d + 1 columns.
    /// d must be a multiple of 4.
    /// </summary>
    public abstract void Scatter(
        double* x,
        int d,
        int rows,
        double* centre,
        double* weights,
        double* work,
        double* sums
    );

    /// <summary>Adds Σ w (x − c) to the first d registers of <c>sums</c>, and Σ w (x − c)² to the next d.</summary>
    public abstract void DiagonalScatter(double* x, int d, int rows, double* centre, double* weights, double* sums);

    /// <summary>Replaces so many registers with the sum of each, packed at the front.</summary>
    public abstract void Reduce(double* registers, int count);

    /// <summary>The sum of a column.</summary>
    public abstract double Sum(double* column, int rows);

    /// <summary>
    /// Bayes' rule for each row. The k columns hold log joint densities ℓ, and each becomes the weighted membership
    /// w · exp ℓ / Σ exp ℓ, where the sum runs along the row. Null weights are all one.
    /// </summary>
    /// <returns>The block's log-likelihood: the sum over the rows of w · log Σ exp ℓ.</returns>
    public abstract double ToWeightedMemberships(double* joint, int k, int rows, double* weights);

    /// <summary>
    /// Replaces each value ℓ in k columns with exp(ℓ − the largest in its row), which cannot overflow. Each row's
    /// largest value goes to <c>maxima</c>.
    /// </summary>
    public abstract void Exponentiate(double* joint, int k, int rows, double* maxima);

    /// <summary>
    /// The sums of the t model's E-step on one column. For u = 1 + scale · (x − μ)² they are Σ 1/u, Σ (x − μ)/u,
    /// Σ (x − μ)²/u and Σ log u. The last is infinite if a product overflows.
    /// </summary>
    public abstract (double Weight, double First, double Second, double Log) StudentSums(
        ReadOnlySpan<double> x,
        double location,
        double scale
    );
}

/// <summary>The kernels on registers of type <typeparamref name="T"/>, which hold <c>T.Count</c> rows each.</summary>
internal sealed unsafe partial class Kernel<T> : Kernel
    where T : struct, ILanes<T>
{
    private const int Stride = Scratch.Stride;

    public override int Width => T.Count;
}
