namespace EmFunctional.Models;

/// <summary>
/// A matrix's size as a type. The compiler makes a copy of a generic kernel for each, and where the size is a constant
/// it unrolls the loops, which for a few states cost more than their arithmetic.
/// </summary>
internal interface ISize
{
    int Value { get; }

    internal readonly struct One : ISize
    {
        public int Value => 1;
    }

    internal readonly struct Two : ISize
    {
        public int Value => 2;
    }

    internal readonly struct Three : ISize
    {
        public int Value => 3;
    }

    internal readonly struct Four : ISize
    {
        public int Value => 4;
    }

    internal readonly record struct Any(int Value) : ISize;
}
