using Tidemark.Input;

namespace Tidemark.Tests.Input;

internal static class Runs
{
    /// <summary>The values as the lines of one padded buffer.</summary>
    public static (byte[] Buffer, Line[] Lines) Of(IEnumerable<byte[]> values)
    {
        (List<byte> text, List<Line> lines) = ([], []);
        foreach (byte[] value in values)
        {
            lines.Add(new(text.Count, value.Length));
            text.AddRange([.. value, (byte)'\n']);
        }

        return ([.. text, .. new byte[PaddedText.Padding]], [.. lines]);
    }
}
