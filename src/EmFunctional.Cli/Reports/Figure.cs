namespace EmFunctional.Cli;

/// <summary>A picture with its caption, as a data URI.</summary>
internal sealed record Figure(string Caption, string Uri)
{
    public static Figure FromBytes(string caption, string mediaType, byte[] content) =>
        new(caption, $"data:{mediaType};base64,{Convert.ToBase64String(content)}");
}
