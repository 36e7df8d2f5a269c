{ gsub(/[[:upper:]][[:lower:]]+( [[:upper:]][[:lower:]]+)*/, "[&]"); print }
