namespace EmFunctional;

/// <summary>
/// Marks a field of a parameter record that only describes the parameters, as the names of their columns do. The record
/// still gets coordinates, which leave the field out. On a property, write <c>[field: Annotation]</c>.
/// </summary>
[AttributeUsage(AttributeTargets.Field)]
public sealed class AnnotationAttribute : Attribute;
