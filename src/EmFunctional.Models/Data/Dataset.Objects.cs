using System.Collections;
using System.Globalization;
using System.Reflection;

namespace EmFunctional.Models;

// Tables from a program's own objects.
public sealed partial class Dataset
{
    /// <summary>
    /// A row for each record, and a column for each of its public properties and fields that is a number, under that
    /// member's name. Null is a missing value. An id or a year is left out unless it is named: see
    /// <see cref="ColumnRoles"/>.
    /// </summary>
    /// <param name="records">Records, tuples, or objects of any other type.</param>
    /// <param name="names">
    /// The members to take, if not all the measurements. One that is true or false gives 1 or 0.
    /// </param>
    /// <exception cref="ArgumentException">The type has no such member, or that holds something else.</exception>
    public static Dataset FromRecords<TRecord>(IEnumerable<TRecord> records, params string[] names)
    {
        ArgumentNullException.ThrowIfNull(records);

        object?[] rows = [.. records.Cast<object?>()];
        TypedColumn Column(string name, Type type, Func<object?, object?> read) =>
            new(name, type, rows.Select(row => row is null ? null : read(row)));

        const BindingFlags Public = BindingFlags.Instance | BindingFlags.Public;
        var properties =
            from property in InDeclaredOrder(typeof(TRecord).GetProperties(Public))
            where property.GetMethod is { IsPublic: true } && property.GetIndexParameters().Length == 0
            select Column(property.Name, property.PropertyType, property.GetValue);
        var fields =
            from field in InDeclaredOrder(typeof(TRecord).GetFields(Public))
            select Column(field.Name, field.FieldType, field.GetValue);

        return FromTypedColumns([.. properties, .. fields], names);
    }

    /// <summary>
    /// The numeric columns of a <c>Microsoft.Data.Analysis.DataFrame</c>, with their names. Null is a missing value.
    /// </summary>
    /// <param name="frame">
    /// The data frame. So that this library need not depend on that one, it may be any object whose <c>Columns</c> are
    /// sequences, each with a <c>Name</c> and a <c>DataType</c>.
    /// </param>
    /// <param name="names">The columns to take, if not all the numeric ones. True and false give 1 and 0.</param>
    /// <exception cref="ArgumentException">
    /// It is no data frame, has no such column, or that column holds something else.
    /// </exception>
    public static Dataset FromDataFrame(object frame, params string[] names)
    {
        ArgumentNullException.ThrowIfNull(frame);

        ArgumentException NoFrame() => new($"A {frame.GetType().Name} is not a data frame.", nameof(frame));
        T Member<T>(object owner, string name) =>
            owner.GetType().GetProperty(name)?.GetValue(owner) is T value ? value : throw NoFrame();

        TypedColumn Column(object column) =>
            new(
                Member<string>(column, "Name"),
                Member<Type>(column, "DataType"),
                column as IEnumerable ?? throw NoFrame()
            );

        var columns = Member<IEnumerable>(frame, "Columns").Cast<object>().Select(Column);
        return FromTypedColumns([.. columns], names);
    }

    /// <summary>Reflection promises no order. A base type's members come first, and then each by its token.</summary>
    private static IEnumerable<T> InDeclaredOrder<T>(T[] members)
        where T : MemberInfo
    {
        static int Depth(Type? type) => type is null ? 0 : 1 + Depth(type.BaseType);

        return members.OrderBy(member => Depth(member.DeclaringType)).ThenBy(member => member.MetadataToken);
    }

    private static Dataset FromTypedColumns(TypedColumn[] all, string[] names)
    {
        TypedColumn Named(string name)
        {
            ValueList<string> known = [.. all.Select(column => column.Name)];
            var column = Array.Find(all, column => column.Name == name);
            if (column is null)
                throw new ArgumentException($"There is no column {name}; the table has {known}.", nameof(names));
            if (!column.IsNumeric && column.ValueType != typeof(bool))
                throw new ArgumentException(
                    $"Column {name} holds {column.ValueType.Name}, not numbers.",
                    nameof(names)
                );
            return column;
        }

        var chosen = names.Length > 0 ? Array.ConvertAll(names, Named) : Measurements(all);
        if (chosen.Length == 0)
            return new(
                [],
                flaw: new EmError.InvalidData("None of the columns holds numbers, other than ids and times.")
            );

        return FromColumns(chosen.Select(column => column.Numbers)).WithNames(chosen.Select(column => column.Name));
    }

    /// <summary>Weights may yet be given, so only a column's name can show that it labels the rows.</summary>
    private static TypedColumn[] Measurements(TypedColumn[] all)
    {
        ColumnRole RoleOf(TypedColumn column) =>
            ColumnRoles.Of(column.Name, column.Numbers, all.Select(other => other.Name), byNameOnly: true);

        var numeric = Array.FindAll(all, column => column.IsNumeric);
        return numeric.Length == 1
            ? numeric
            : Array.FindAll(numeric, column => RoleOf(column) == ColumnRole.Measurement);
    }

    /// <summary>A column of any type, whose cells are read only if it is chosen.</summary>
    private sealed record TypedColumn(string Name, Type Type, IEnumerable Cells)
    {
        public Type ValueType => Nullable.GetUnderlyingType(Type) ?? Type;

        /// <summary>The codes from SByte to Decimal are those of the numbers. An enum has that of its base.</summary>
        public bool IsNumeric =>
            !ValueType.IsEnum && Type.GetTypeCode(ValueType) is >= TypeCode.SByte and <= TypeCode.Decimal;

        public IEnumerable<double> Numbers =>
            Cells
                .Cast<object?>()
                .Select(cell => cell is null ? double.NaN : Convert.ToDouble(cell, CultureInfo.InvariantCulture));
    }
}
