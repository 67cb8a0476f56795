using System.Collections.Immutable;

namespace EmFunctional.Models;

/// <summary>A column that is made from others, as an indicator, a power or an interaction is.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Multipliers">What it is the product of.</param>
public sealed record DerivedColumn(string Name, ValueList<Multiplier> Multipliers)
{
    /// <summary>A column as it is.</summary>
    public static DerivedColumn Of(string column) => new(column, [new Multiplier(column)]);

    /// <summary>Its value in each row, which is missing where that of any multiplier is.</summary>
    /// <param name="valuesOf">The name of a column → its numbers. A category is the place of its level, from 0.</param>
    public Either<EmError, ImmutableArray<double>> Values(Func<string, ImmutableArray<double>> valuesOf) =>
        EmResult.Try<ImmutableArray<double>>(() =>
            Multipliers
                .Select(own => own.Applied(valuesOf(own.Column)))
                .Aggregate((first, second) => [.. first.Zip(second, (x, y) => x * y)])
        );
}

/// <summary>A column, or one function of it.</summary>
/// <param name="Column">The column's name.</param>
public sealed record Multiplier(string Column)
{
    /// <summary>Makes it 1 where the column has this level, from 0, and 0 elsewhere.</summary>
    public int? Level { get; init; }

    /// <summary>Raises it to this power.</summary>
    public double? Power { get; init; }

    /// <summary>Takes its natural logarithm.</summary>
    public bool IsLogarithm { get; init; }

    internal ImmutableArray<double> Applied(ImmutableArray<double> given) =>
        this is { Level: null, Power: null, IsLogarithm: false }
            ? given
            : [.. RealVector.Generate(given.Length, row => Applied(given[row], row)).AsSpan()];

    private double Applied(double x, int row)
    {
        if (double.IsNaN(x))
            return x;
        if (Level is { } level)
            return x == level ? 1 : 0;

        var value = Power is { } power ? Math.Pow(x, power) : Math.Log(x);
        if (double.IsFinite(value))
            return value;

        var name = Power is null ? $"log({Column})" : Invariant($"{Column}^{Power}");
        throw new EmException(
            EmError.InvalidData.InRow(Invariant($"The value {x}"), row + 1, $"has no finite {name}.", Column)
        );
    }
}
