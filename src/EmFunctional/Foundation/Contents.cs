using System.Reflection;

namespace EmFunctional;

/// <summary>
/// Copies and compares the arrays, lists and dictionaries in a value, alone or inside records, so that they behave as
/// the immutable types do. Any other object is shared, and compares in its own way.
/// </summary>
internal static class Contents<T>
{
    private static readonly Contents.Handler? Handler = Contents.HandlerOf(typeof(T));

    /// <summary>Whether a value of the type may hold a collection that can be written to.</summary>
    public static bool AreMutable => Handler is { IsMutable: true };

    /// <summary>A value that shares no such collection with the given one.</summary>
    public static T Copy(T value) => AreMutable && value is not null ? (T)Handler!.Copy(value) : value;

    public static bool AreEqual(T first, T second)
    {
        if (Handler is null || first is null || second is null)
            return EqualityComparer<T>.Default.Equals(first, second);
        return Handler.AreEqual(first, second);
    }
}

/// <summary>Finds by reflection where a type holds collections.</summary>
internal static class Contents
{
    private const BindingFlags AnyInstance = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private static readonly Func<object, object> ShallowCopy = typeof(object)
        .GetMethod(nameof(MemberwiseClone), AnyInstance)!
        .CreateDelegate<Func<object, object>>();

    /// <summary>Null for a type that holds no collection.</summary>
    public static Handler? HandlerOf(Type type)
    {
        if (CollectionShape.Of(type) is { } collection)
            return (Handler?)Generic.Call(typeof(Contents), nameof(OfCollection), collection.ItemType, collection);
        if (
            type.IsGenericType
            && type.GetGenericTypeDefinition() == typeof(Either<,>)
            && type.GenericTypeArguments[0] == typeof(EmError)
        )
            return (Handler?)Generic.Call(typeof(Contents), nameof(OfResult), type.GenericTypeArguments[1]);
        return RecordShape.Of(type) is null ? null : OfRecord(type);
    }

    private static Handler? OfResult<T>() =>
        Contents<T>.AreMutable
            ? new(IsMutable: true, result => ((Either<EmError, T>)result).Map(Contents<T>.Copy), Equals)
            : null;

    private static Handler OfCollection<TItem>(CollectionShape<TItem> shape)
    {
        Func<TItem, TItem>? copyItem = Contents<TItem>.AreMutable ? Contents<TItem>.Copy : null;

        return new(shape.IsMutable || Contents<TItem>.AreMutable, Copy, AreEqual);

        bool CanBeShared(object collection) =>
            shape.IsAbsent(collection) || (copyItem is null && collection is ValueList<TItem>);

        object Copy(object collection) => CanBeShared(collection) ? collection : shape.Map(collection, copyItem);

        bool AreEqual(object first, object second)
        {
            if (shape.IsAbsent(first) || shape.IsAbsent(second))
                return shape.IsAbsent(first) && shape.IsAbsent(second);

            return shape.Labels(first).SequenceEqual(shape.Labels(second))
                && shape.Items(first).Zip(shape.Items(second), Contents<TItem>.AreEqual).All(isEqual => isEqual);
        }
    }

    /// <summary>
    /// A record is copied field by field, since its constructor may check or change what it is given.
    /// </summary>
    private static Handler? OfRecord(Type type)
    {
        var parts = RecordShape.Fields(type).Select(field => new Part(field, HandlerOf(field.FieldType))).ToArray();
        if (parts.All(part => part.Handler is null))
            return null;

        Part[] mutable = [.. parts.Where(part => part.Handler is { IsMutable: true })];

        return new(IsMutable: mutable.Length > 0, Copy, AreEqual);

        object Copy(object record)
        {
            var copy = ShallowCopy(record);
            foreach (var (field, handler) in mutable)
            {
                if (field.GetValue(record) is { } value)
                    field.SetValue(copy, handler!.Copy(value));
            }
            return copy;
        }

        // A subclass has more fields than are known here, so it is left to compare in its own way.
        bool AreEqual(object first, object second) =>
            first.GetType() == type && second.GetType() == type
                ? parts.All(part => part.IsEqualIn(first, second))
                : first.Equals(second);
    }

    /// <summary>How to copy and compare the values of one type, which are not null.</summary>
    public sealed record Handler(bool IsMutable, Func<object, object> Copy, Func<object, object, bool> AreEqual);

    private sealed record Part(FieldInfo Field, Handler? Handler)
    {
        public bool IsEqualIn(object first, object second)
        {
            var one = Field.GetValue(first);
            var other = Field.GetValue(second);
            return Handler is null || one is null || other is null ? Equals(one, other) : Handler.AreEqual(one, other);
        }
    }
}
