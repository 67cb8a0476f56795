namespace EmFunctional;

/// <summary>
/// An immutable, splittable source of randomness: SplitMix64 (Steele, Lea and Flood 2014).
/// Its streams are the same in every .NET version.
/// </summary>
/// <param name="Value">Any number.</param>
public readonly record struct Seed(long Value)
{
    /// <summary>SplitMix64's increment, 2⁶⁴ over the golden ratio.</summary>
    private const ulong Golden = 0x9E3779B97F4A7C15;

    /// <summary>An arbitrary pattern that keeps a seed's children apart from its own stream.</summary>
    private const ulong SplitSalt = 0xD1B54A32D192ED03;

    /// <summary>Lets a number stand for a seed.</summary>
    public static implicit operator Seed(long value) => new(value);

    /// <summary>The same for F#, which does not widen first.</summary>
    public static implicit operator Seed(int value) => new(value);

    /// <summary>An independent seed for each index.</summary>
    public Seed Split(long index)
    {
        var origin = Mix((ulong)Value ^ SplitSalt);
        return new((long)Mix(origin + Golden * (ulong)(index + 1)));
    }

    /// <summary>A new generator at the beginning of this seed's stream, to hand to MathNet's distributions.</summary>
    public Random CreateRandom() => new Generator((ulong)Value);

    /// <summary>SplitMix64's output function, with its published shifts and multipliers.</summary>
    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

#pragma warning disable RS0030 // Every draw is overridden, so the base generator is never used.
    private sealed class Generator(ulong state) : Random(0)
#pragma warning restore RS0030
    {
        // The top 53 of the 64 bits fill the significand of a double, and the top 24 that of a float.
        public override double NextDouble() => (Bits() >> 11) * (1.0 / (1UL << 53));

        public override float NextSingle() => (Bits() >> 40) * (1f / (1 << 24));

        public override int Next() => Next(int.MaxValue);

        public override int Next(int maxValue) => Next(0, maxValue);

        public override int Next(int minValue, int maxValue) => (int)NextInt64(minValue, maxValue);

        public override long NextInt64() => NextInt64(long.MaxValue);

        public override long NextInt64(long maxValue) => NextInt64(0, maxValue);

        public override long NextInt64(long minValue, long maxValue)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThan(minValue, maxValue);
            return minValue + (long)Math.BigMul(Bits(), (ulong)(maxValue - minValue), out _);
        }

        public override void NextBytes(byte[] buffer) => NextBytes(buffer.AsSpan());

        public override void NextBytes(Span<byte> buffer)
        {
            foreach (ref var item in buffer)
                item = (byte)(Bits() >> 56);
        }

        protected override double Sample() => NextDouble();

        private ulong Bits()
        {
            state += Golden;
            return Mix(state);
        }
    }
}
