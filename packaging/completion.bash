# shellcheck shell=bash
# Completion for hstar. The words come from the program's own help and list.

_hstar_offer() {
    local word
    while IFS= read -r word; do
        [[ $word == "$1"* ]] && COMPREPLY+=("$word")
    done
}

_hstar() {
    local program=$1 typed=$2 before=$3 command=${COMP_WORDS[1]} choices
    COMPREPLY=()
    if ((COMP_CWORD == 1)) || [[ $command == help ]]; then
        _hstar_offer "$typed" < <("$program" --help | sed -n '/^Example/q; s/^  \([a-z-]*\) .*/\1/p')
    elif [[ $typed == -* ]]; then
        _hstar_offer "$typed" < <("$program" "$command" --help 2>/dev/null |
            sed -n 's/^ *\(-., \)\{0,1\}\(--[a-z-]*\).*/\2/p')
    elif [[ $before == -k || $before == --kernel ]]; then
        _hstar_offer "$typed" < <("$program" list --format csv | sed -n '2,$ s/^\(\([^/]*\)[^,]*\),.*/\1\n\2/p' | sort -u)
    elif [[ $before == list ]]; then
        _hstar_offer "$typed" < <("$program" list --format csv | sed -n '2,$ s/\/.*//p' | sort -u)
    elif [[ $before == -p || $before == --problem ]]; then
        _hstar_offer "$typed" < <("$program" list | sed -n '/^problems:/,$ s/^  \([^ ]*\) .*/\1/p')
    elif [[ $before == --plots ]]; then
        _hstar_offer "$typed" < <(printf '%s\n' svg png pdf none)
    elif [[ $before == --* && $before != *[^a-z-]* ]]; then
        choices=$("$program" "$command" --help 2>/dev/null | sed -n "s/^ *$before \([a-z]*|[a-z|-]*\).*/\1/p")
        [[ -z $choices ]] || _hstar_offer "$typed" <<<"${choices//|/$'\n'}"
    fi
    return 0
}

# Where nothing is offered, file names are.
complete -o default -F _hstar hstar
