using System.Diagnostics.CodeAnalysis;

namespace EmFunctional;

/// <summary>Ways to get a value out of an <c>Either&lt;EmError, T&gt;</c> without knowing LanguageExt.</summary>
public static class EmResult
{
    /// <summary>The value.</summary>
    /// <exception cref="EmException">The result is a failure.</exception>
    public static T OrThrow<T>(this Either<EmError, T> result) =>
        result.IsRight ? (T)result : throw new EmException((EmError)result);

    /// <summary>True with the value, or false with the failure.</summary>
    public static bool TryGet<T>(
        this Either<EmError, T> result,
        [MaybeNullWhen(false)] out T value,
        [NotNullWhen(false)] out EmError? error
    )
    {
        value = result.IsRight ? (T)result : default;
        error = result.IsRight ? null : (EmError)result;
        return result.IsRight;
    }

    /// <summary>The value, or nothing for a failure.</summary>
    public static IEnumerable<T> Successes<T>(this Either<EmError, T> result) =>
        result.IsRight ? new[] { (T)result } : [];

    /// <summary>The values, with the failures left out.</summary>
    public static IEnumerable<T> Successes<T>(this IEnumerable<Either<EmError, T>> results)
    {
        foreach (var result in results)
        {
            if (result.IsRight)
                yield return (T)result;
        }
    }

    /// <summary>All the values, or the first failure.</summary>
    public static Either<EmError, ValueList<T>> Collect<T>(this IEnumerable<Either<EmError, T>> results)
    {
        var values = new List<T>();
        foreach (var result in results)
        {
            if (!result.TryGet(out var value, out var error))
                return error;
            values.Add(value);
        }
        return new ValueList<T>([.. values]);
    }

    /// <summary>
    /// Runs code that calls <see cref="OrThrow"/> or MathNet, and returns the failure of either as a value.
    /// </summary>
    public static Either<EmError, T> Try<T>(Func<Either<EmError, T>> compute)
    {
        try
        {
            return compute();
        }
        catch (Exception thrown) when (EmException.FailureIn(thrown) is { } failure)
        {
            return failure;
        }
    }

    /// <summary>
    /// <see cref="Try"/> at a point where EM never goes, such as a variance of exactly zero. A function may refuse
    /// that.
    /// </summary>
    internal static Either<EmError, T> TryOffPath<T>(Func<Either<EmError, T>> compute)
    {
        try
        {
            return Try(compute);
        }
        catch (Exception refused) when (refused is ArgumentException or ArithmeticException)
        {
            return new EmError.InvalidParameters(refused.Message);
        }
    }

    internal static EmError? Failure<T>(this Either<EmError, T> result) => result.IsRight ? null : (EmError)result;

    /// <summary>Throws a failure that <see cref="Try"/> turns into <see cref="EmError.Cancelled"/>.</summary>
    internal static void ThrowIfCancelled(CancellationToken cancellation)
    {
        if (cancellation.IsCancellationRequested)
            throw new EmException(new EmError.Cancelled());
    }
}
