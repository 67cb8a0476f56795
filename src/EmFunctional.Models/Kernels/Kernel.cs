namespace EmFunctional.Models;

/// <summary>
/// The vector loops at one register width. A block is stored a column at a time, <see cref="Scratch.Stride"/> apart, so that rows lie
/// across the lanes; <c>rows</c> is always a multiple of 16.
/// </summary>
internal abstract unsafe class Kernel
{
    public static Kernel Best { get; } = Of(Lanes.Widest);

    public abstract int Width { get; }

    public static Kernel Of(int bits) =>
        bits switch
        {
            512 => new Kernel<Lanes512>(),
            256 => new Kernel<Lanes256>(),
            _ => new Kernel<Lanes128>(),
        };

    /// <summary>output = offset − ½‖U(x − μ)‖², for a lower triangular U stored row after row, and d a multiple of 4.</summary>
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

    /// <summary>Adds Σ r (x − c) to the first d registers of <c>sums</c>, and Σ r (x − c)(x − c)ᵀ, in tiles, to those after.</summary>
    public abstract void Scatter(double* x, int d, int rows, double* centre, double* r, double* work, double* sums);

    /// <summary>Adds Σ r (x − c) to the first d registers of <c>sums</c>, and Σ r (x − c)² to the next d.</summary>
    public abstract void DiagonalScatter(double* x, int d, int rows, double* centre, double* r, double* sums);

    /// <summary>Replaces so many registers with the sum of each, packed at the front.</summary>
    public abstract void Reduce(double* registers, int count);

    /// <summary>The sum of a column.</summary>
    public abstract double Sum(double* column, int rows);

    /// <summary>Turns k columns of log joint densities into weighted memberships, and returns Σ w log Σ exp. Null weights are all one.</summary>
    public abstract double Normalize(double* joint, int k, int rows, double* weights);

    /// <summary>Subtracts each row's largest value and exponentiates; returns those largest values in <c>top</c>.</summary>
    public abstract void Exponentiate(double* joint, int k, int rows, double* top);

    /// <summary>For u = 1 + scale · (x − μ)²: Σ 1/u, Σ (x − μ)/u, Σ (x − μ)²/u and Σ log u, which is infinite if a product overflows.</summary>
    public abstract (double Weight, double First, double Second, double Log) Student(
        ReadOnlySpan<double> x,
        double location,
        double scale
    );
}

internal sealed unsafe partial class Kernel<T> : Kernel
    where T : struct, ILanes<T>
{
    private const int Stride = Scratch.Stride;

    public override int Width => T.Count;
}
