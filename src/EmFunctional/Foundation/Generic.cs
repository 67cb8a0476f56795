using System.Reflection;

namespace EmFunctional;

/// <summary>The way from a type that reflection has found to code that is generic in it.</summary>
internal static class Generic
{
    /// <summary>Calls a static method of a class with a type argument that is only known at run time.</summary>
    public static object? Call(Type owner, string name, Type typeArgument, params object[] arguments)
    {
        var method = owner.GetMethod(name, BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic)!;
        return method.MakeGenericMethod(typeArgument).Invoke(null, arguments);
    }
}
