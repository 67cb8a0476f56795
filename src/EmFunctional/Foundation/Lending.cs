using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace EmFunctional;

/// <summary>
/// Every function of the user's enters the engine through here. The engine keeps parameters and statistics, in states
/// and in an accelerator's memory, and counts on their never changing. Where they hold arrays, lists or dictionaries, a
/// function is therefore lent copies, and its answer is copied. A function of immutable types is left as it is.
/// </summary>
internal static class Lending
{
    /// <exception cref="ArgumentNullException">The function is null.</exception>
    public static Func<T, TResult> Lent<T, TResult>(
        [NotNull] this Func<T, TResult>? function,
        [CallerArgumentExpression(nameof(function))] string? name = null
    )
    {
        ArgumentNullException.ThrowIfNull(function, name);
        return Contents<T>.AreMutable || Contents<TResult>.AreMutable ? a => Copy(function(Copy(a))) : function;
    }

    /// <exception cref="ArgumentNullException">The function is null.</exception>
    public static Func<T1, T2, TResult> Lent<T1, T2, TResult>(
        [NotNull] this Func<T1, T2, TResult>? function,
        [CallerArgumentExpression(nameof(function))] string? name = null
    )
    {
        ArgumentNullException.ThrowIfNull(function, name);
        return Contents<T1>.AreMutable || Contents<T2>.AreMutable || Contents<TResult>.AreMutable
            ? (a, b) => Copy(function(Copy(a), Copy(b)))
            : function;
    }

    /// <exception cref="ArgumentNullException">The function is null.</exception>
    public static Func<T1, T2, T3, TResult> Lent<T1, T2, T3, TResult>(
        [NotNull] this Func<T1, T2, T3, TResult>? function,
        [CallerArgumentExpression(nameof(function))] string? name = null
    )
    {
        ArgumentNullException.ThrowIfNull(function, name);
        return
            Contents<T1>.AreMutable
            || Contents<T2>.AreMutable
            || Contents<T3>.AreMutable
            || Contents<TResult>.AreMutable
            ? (a, b, c) => Copy(function(Copy(a), Copy(b), Copy(c)))
            : function;
    }

    private static T Copy<T>(T value) => Contents<T>.Copy(value);
}
