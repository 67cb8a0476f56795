using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>A product of many pivots, held as exp(log) · product so as to take few logarithms.</summary>
internal struct Determinant()
{
    /// <summary>The product moves into the logarithm when it is this far from one, well short of overflow.</summary>
    private const double LargestProduct = 1e20;

    private double log;
    private double lost;
    private double product = 1;

    public readonly double Logarithm => log + Math.Log(product);

    [MethodImpl(Lanes.Inline)]
    public static bool IsModerate(double product) => product is > 1 / LargestProduct and < LargestProduct;

    [MethodImpl(Lanes.Inline)]
    public void Include(double pivot)
    {
        product *= pivot;
        if (IsModerate(product))
            return;

        IncludeLogarithm(Math.Log(product));
        product = 1;
    }

    [MethodImpl(Lanes.Inline)]
    public void IncludeLogarithm(double logarithm) => (log, lost) = Formulas.Kahan(log, lost, logarithm);

    [MethodImpl(Lanes.Inline)]
    public void Include(Determinant other, int times)
    {
        if (times == 1 && other.log == 0)
            Include(other.product);
        else
            IncludeLogarithm(times * other.Logarithm);
    }
}
